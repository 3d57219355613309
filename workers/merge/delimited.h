// Lines of fields with a separator between them, as in CSV.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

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
  std::optional<Field> field(std::string_view record, size_t number) const;
  // Without their quotes.
  std::vector<std::string> fields(std::string_view record) const;
};

}  // namespace galaxy::workers::merge
