// COBOL's PICTURE strings.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "workers/common/decimal.h"

namespace galaxy::workers::records {

inline constexpr size_t longest_record = size_t{1} << 20;

struct Picture {
  enum class Category { text, national, number, edited };

  Category category = Category::text;
  size_t characters = 0;  // That it takes in USAGE DISPLAY, without a separate sign.
  size_t digits = 0;      // That are stored.
  int scale = 0;          // How many places the point lies left of the last digit. P can make it negative.
  bool is_signed = false;
  std::string symbols;  // Of an edited number: one for each character, with a period for the point.

  // `point` is the decimal point, if the user has stated it. Throws an Error with the cause.
  static Picture parse(std::string_view text, std::optional<char> point);
  // The number that `text` shows, which has a character for each symbol. False if it does not fit them.
  bool read_edited(std::string_view text, Digits& number) const;
};

}  // namespace galaxy::workers::records
