#include "workers/merge/delimited.h"

#include <algorithm>

#include "base/error.h"
#include "media/byte_stream.h"

namespace galaxy::workers::merge {
namespace {

constexpr size_t npos = std::string_view::npos;

// The quote at `at` opens a field.
size_t closing_quote(std::string_view text, size_t at) {
  for (at = text.find('"', at + 1); at != npos && at + 1 < text.size() && text[at + 1] == '"';)
    at = text.find('"', at + 2);
  return at;
}

// Fields are short, so this beats a call of memchr.
size_t find_byte(std::string_view text, char wanted, size_t at) {
  for (; at + 8 <= text.size(); at += 8) {
    const uint64_t others = media::eight_bytes(text.data() + at) ^ media::eight_times(wanted);
    const uint64_t zeros = (others - media::eight_times(1)) & ~others & media::eight_times('\x80');
    if (zeros != 0) return at + std::countr_zero(zeros) / 8;
  }
  while (at < text.size() && text[at] != wanted) ++at;
  return at;
}

// The field that starts at `at`, which then moves past its separator; past the record's end, after the last.
inline Delimited::Field take_field(const Delimited& form, std::string_view record, size_t& at) {
  const size_t start = at;
  const bool is_quoted = form.has_quotes && start < record.size() && record[start] == '"';
  const size_t close = is_quoted ? std::min(closing_quote(record, start), record.size()) : start;
  const size_t end = find_byte(record, form.separator, close);
  at = end + 1;
  const size_t first = start + (is_quoted ? 1 : 0);
  return {{record.data() + first, (is_quoted ? close : end) - first}, is_quoted};
}

std::string_view without_return(std::string_view record) {
  return record.substr(0, record.size() - (record.ends_with('\r') ? 1 : 0));
}

}  // namespace

size_t Delimited::record_end(std::string_view text) const {
  size_t end = text.find('\n');
  for (size_t at = 0; has_quotes && (at = text.substr(0, end).find('"', at)) != npos; ++at) {
    if (at > 0 && text[at - 1] != separator) continue;
    at = closing_quote(text, at);
    if (at == npos || at + 1 == text.size()) return npos;
    if (const char next = text[at + 1]; next != separator && next != '\n' && next != '\r')
      fail("text follows a field's closing quote; is --separator right? --no-quotes takes quotes for text");
    if (at > end) end = text.find('\n', at);
  }
  return end;
}

std::optional<Delimited::Field> Delimited::field(std::string_view record, size_t number) const {
  record = without_return(record);
  size_t at = 0;
  for (; number > 0 && at <= record.size(); --number) take_field(*this, record, at);
  if (at > record.size()) return std::nullopt;
  // Copied whole, the field would be read back before its parts had been stored, which stalls the processor.
  const auto [text, is_quoted] = take_field(*this, record, at);
  std::optional<Field> found(std::in_place, Field());
  found->text = text;
  found->is_quoted = is_quoted;
  return found;
}

std::vector<std::string> Delimited::fields(std::string_view record) const {
  std::vector<std::string> texts;
  record = without_return(record);
  for (size_t at = 0; at <= record.size();) {
    const auto [text, is_quoted] = take_field(*this, record, at);
    std::string& plain = texts.emplace_back();
    for (size_t i = 0; i < text.size(); i += is_quoted && text[i] == '"' ? 2 : 1) plain += text[i];
  }
  return texts;
}

}  // namespace galaxy::workers::merge
