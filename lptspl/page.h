// A page as a line printer leaves it: a grid of cells, some of them struck more than once.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "media/charset.h"

namespace galaxy {

using media::append_character;
using media::take_character;

// The cell that the right half of a double-width character covers.
inline constexpr char32_t covered_cell = 0;

// One pass of the hammers, a code point for each column. It never ends in a blank.
using Strike = std::u32string;
// The first strike holds what a reader would search for. A blank row has none.
using Row = std::vector<Strike>;

struct Page {
  std::vector<Row> rows;  // Down to the last one that is not blank.

  void strike(size_t row, size_t column, char32_t character);
  // Writes plain text from the left margin, cut at `width`.
  void write(size_t row, std::string_view text, size_t width);
};

// 0 for a combining mark, 2 for East Asian wide characters, else 1.
size_t cells_of(char32_t character);

}  // namespace galaxy
