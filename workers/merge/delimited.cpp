#include "workers/merge/delimited.h"

#include <algorithm>

#include "base/error.h"

namespace galaxy::workers::merge {
namespace {

constexpr size_t npos = std::string_view::npos;

// The quote at `at` opens a field.
size_t closing_quote(std::string_view text, size_t at) {
  for (at = text.find('"', at + 1); at != npos && at + 1 < text.size() && text[at + 1] == '"';)
    at = text.find('"', at + 2);
  return at;
}

// Takes the first field and its separator from `rest`. After the last, `rest` is nothing.
Delimited::Field take_field(const Delimited& form, std::optional<std::string_view>& rest) {
  const std::string_view text = *rest;
  const bool is_quoted = form.has_quotes && text.starts_with('"');
  const size_t close = is_quoted ? std::min(closing_quote(text, 0), text.size()) : 0;
  size_t end = close;
  while (end < text.size() && text[end] != form.separator) ++end;
  rest = end < text.size() ? std::optional(text.substr(end + 1)) : std::nullopt;
  return {is_quoted ? text.substr(1, close - 1) : text.substr(0, end), is_quoted};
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
  for (std::optional<std::string_view> rest = without_return(record); rest; --number) {
    const Field found = take_field(*this, rest);
    if (number == 0) return found;
  }
  return std::nullopt;
}

std::vector<std::string> Delimited::fields(std::string_view record) const {
  std::vector<std::string> texts;
  for (std::optional<std::string_view> rest = without_return(record); rest;) {
    const auto [text, is_quoted] = take_field(*this, rest);
    std::string& plain = texts.emplace_back();
    for (size_t i = 0; i < text.size(); i += is_quoted && text[i] == '"' ? 2 : 1) plain += text[i];
  }
  return texts;
}

}  // namespace galaxy::workers::merge
