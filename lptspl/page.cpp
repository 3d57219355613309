#include "lptspl/page.h"

#include <hb.h>

#include <clocale>
#include <cwchar>

namespace galaxy {
namespace {

// Line-printer pictures use up to eight. Past this a cell is black, and more would only cost memory.
constexpr size_t most_strikes = 16;

// Joins a combining mark to the letter in its cell, where Unicode has one character for both.
bool compose(char32_t& letter, char32_t mark) {
  hb_codepoint_t both = 0;
  if (hb_unicode_compose(hb_unicode_funcs_get_default(), letter, mark, &both) == 0) return false;
  letter = both;
  return true;
}

}  // namespace

void Page::strike(size_t row, size_t column, char32_t character) {
  if (rows.size() <= row) rows.resize(row + 1);
  Row& strikes = rows[row];
  for (size_t pass = 0; pass < most_strikes; ++pass) {
    if (strikes.size() == pass) strikes.emplace_back();
    Strike& cells = strikes[pass];
    if (cells.size() <= column) {
      if (cells.size() < column) cells.resize(column, U' ');
      cells.push_back(character);
      return;
    }
    char32_t& cell = cells[column];
    if (cell == U' ') {
      cell = character;
      return;
    }
    if (character == covered_cell || (character > 0x7f && compose(cell, character))) return;
    if (cell == U'_') std::swap(cell, character);
  }
}

void Page::write(size_t row, std::string_view text, size_t width) {
  size_t column = 0;
  while (!text.empty()) {
    const char32_t character = take_character(text);
    const size_t cells = cells_of(character);
    if (column + cells > width) return;
    if (character != U' ') strike(row, cells == 0 && column > 0 ? column - 1 : column, character);
    if (cells == 2) strike(row, column + 1, covered_cell);
    column += cells;
  }
}

size_t cells_of(char32_t character) {
  if (character < 0x300) return 1;
  static const locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  const locale_t before = uselocale(unicode);
  const int cells = wcwidth(static_cast<wchar_t>(character));
  uselocale(before);
  return cells < 0 ? 1 : cells;
}

}  // namespace galaxy
