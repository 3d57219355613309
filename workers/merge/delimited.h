// Lines of fields with a separator between them, as in CSV.
#pragma once

#include <algorithm>
#include <bit>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "media/byte_stream.h"

namespace galaxy::workers::merge {

inline constexpr std::string_view byte_order_mark = "\xef\xbb\xbf";

struct Delimited {
  char separator = ',';
  // A field that starts with a quote ends at the next that is not doubled, and may hold separators and line
  // ends.
  bool has_quotes = true;

  struct Field {
    std::string_view text;  // Within its quotes, so that those in it are still doubled.
    bool is_quoted = false;
  };

  // The position of the line feed that ends the first record, or npos. Throws an Error for text after a
  // closing quote.
  size_t record_end(std::string_view text) const;
  // Counted from 0. A carriage return at the record's end is no part of a field.
  std::optional<Field> field(std::string_view record, size_t number) const {
    record = without_return(record);
    size_t at = 0;
    for (; number > 0 && at <= record.size(); --number) take_field(record, at);
    if (at > record.size()) return std::nullopt;
    return take_field(record, at);
  }
  // Without their quotes.
  std::vector<std::string> fields(std::string_view record) const;

 private:
  // The quote at `at` opens a field.
  static size_t closing_quote(std::string_view text, size_t at);
  static std::string_view without_return(std::string_view record) {
    return record.substr(0, record.size() - (record.ends_with('\r') ? 1 : 0));
  }

  // Fields are short, so this beats a call of memchr.
  size_t next_separator(std::string_view text, size_t at) const {
    for (; at + 8 <= text.size(); at += 8) {
      const uint64_t others = media::eight_bytes(text.data() + at) ^ media::eight_times(separator);
      const uint64_t zeros = (others - media::eight_times(1)) & ~others & media::eight_times('\x80');
      if (zeros != 0) return at + std::countr_zero(zeros) / 8;
    }
    while (at < text.size() && text[at] != separator) ++at;
    return at;
  }

  // The field that starts at `at`, which then moves past its separator; past the record's end, after the
  // last.
  Field take_field(std::string_view record, size_t& at) const {
    const size_t start = at;
    const bool is_quoted = has_quotes && start < record.size() && record[start] == '"';
    const size_t close = is_quoted ? std::min(closing_quote(record, start), record.size()) : start;
    const size_t end = next_separator(record, close);
    at = end + 1;
    const size_t first = start + (is_quoted ? 1 : 0);
    return {{record.data() + first, (is_quoted ? close : end) - first}, is_quoted};
  }
};

}  // namespace galaxy::workers::merge
