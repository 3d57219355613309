// Letters of 5 by 7 dots, each drawn with its own character.
#pragma once

#include <string>
#include <string_view>

#include "lptspl/page.h"

namespace galaxy {

// In cells, at scale 1.
inline constexpr size_t block_letter_height = 7;
inline constexpr size_t block_letter_pitch = 7;

// `text` in the characters that have a shape.
std::string block_text(std::string_view text);
// Draws a block_text() from `row` down, centred in `width` columns and cut off there.
void draw_block_letters(Page& page, size_t row, std::string_view letters, size_t scale, size_t width);

}  // namespace galaxy
