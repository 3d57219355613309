#include "workers/merge/delimited.h"

#include "base/error.h"

namespace galaxy::workers::merge {
namespace {

constexpr size_t npos = std::string_view::npos;

}  // namespace

size_t Delimited::closing_quote(std::string_view text, size_t at) {
  for (at = text.find('"', at + 1); at != npos && at + 1 < text.size() && text[at + 1] == '"';)
    at = text.find('"', at + 2);
  return at;
}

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

std::vector<std::string> Delimited::fields(std::string_view record) const {
  std::vector<std::string> texts;
  record = without_return(record);
  for (size_t at = 0; at <= record.size();) {
    const auto [text, is_quoted] = take_field(record, at);
    std::string& plain = texts.emplace_back();
    for (size_t i = 0; i < text.size(); i += is_quoted && text[i] == '"' ? 2 : 1) plain += text[i];
  }
  return texts;
}

}  // namespace galaxy::workers::merge
