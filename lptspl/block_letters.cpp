#include "lptspl/block_letters.h"

#include <hb.h>

#include <array>

namespace galaxy {
namespace {

constexpr size_t dots_across = 5;

struct Shapes {
  std::string_view characters;
  std::array<std::string_view, block_letter_height> dots;
};

constexpr Shapes alphabet[] = {
    {"ABCDEFGHIJKLMN",
     {".###. ####. .#### ####. ##### ##### .#### #...# .###. ....# #...# #.... #...# #...#",
      "#...# #...# #.... #...# #.... #.... #.... #...# ..#.. ....# #..#. #.... ##.## #...#",
      "#...# #...# #.... #...# #.... #.... #.... #...# ..#.. ....# #.#.. #.... #.#.# ##..#",
      "##### ####. #.... #...# ####. ####. #..## ##### ..#.. ....# ##... #.... #.#.# #.#.#",
      "#...# #...# #.... #...# #.... #.... #...# #...# ..#.. #...# #.#.. #.... #...# #..##",
      "#...# #...# #.... #...# #.... #.... #...# #...# ..#.. #...# #..#. #.... #...# #...#",
      "#...# ####. .#### ####. ##### #.... .###. #...# .###. .###. #...# ##### #...# #...#"}},
    {"OPQRSTUVWXYZ01",
     {".###. ####. .###. ####. .#### ##### #...# #...# #...# #...# #...# ##### .###. ..#..",
      "#...# #...# #...# #...# #.... ..#.. #...# #...# #...# #...# #...# ....# #...# .##..",
      "#...# #...# #...# #...# #.... ..#.. #...# #...# #...# .#.#. .#.#. ...#. #..## ..#..",
      "#...# ####. #...# ####. .###. ..#.. #...# #...# #.#.# ..#.. ..#.. ..#.. #.#.# ..#..",
      "#...# #.... #.#.# #.#.. ....# ..#.. #...# .#.#. #.#.# .#.#. ..#.. .#... ##..# ..#..",
      "#...# #.... #..#. #..#. ....# ..#.. #...# .#.#. ##.## #...# ..#.. #.... #...# ..#..",
      ".###. #.... .##.# #...# ####. ..#.. .###. ..#.. #...# #...# ..#.. ##### .###. .###."}},
    {"23456789 .,-_+",
     {".###. ####. #...# ##### ..##. ##### .###. .###. ..... ..... ..... ..... ..... .....",
      "#...# ....# #...# #.... .#... ....# #...# #...# ..... ..... ..... ..... ..... ..#..",
      "....# ....# #...# ####. #.... ...#. #...# #...# ..... ..... ..... ..... ..... ..#..",
      "...#. .###. ##### ....# ####. ..#.. .###. .#### ..... ..... ..... ##### ..... #####",
      "..#.. ....# ....# ....# #...# .#... #...# ....# ..... ..... .##.. ..... ..... ..#..",
      ".#... ....# ....# #...# #...# .#... #...# ...#. ..... .##.. ..#.. ..... ..... ..#..",
      "##### ####. ....# .###. .###. .#... .###. .##.. ..... .##.. .#... ..... ##### ....."}},
    {"=/:!'()#$%&*@?",
     {"..... ....# ..... ..#.. ..#.. ...#. .#... .#.#. ..#.. ##..# .#... ..... .###. .###.",
      "..... ....# .##.. ..#.. ..#.. ..#.. ..#.. .#.#. .#### ##..# #.#.. #.#.# #...# #...#",
      "##### ...#. .##.. ..#.. .#... .#... ...#. ##### #.#.. ...#. #.#.. .###. #.### ....#",
      "..... ..#.. ..... ..#.. ..... .#... ...#. .#.#. .###. ..#.. .#... ##### #.#.# ...#.",
      "##### .#... .##.. ..#.. ..... .#... ...#. ##### ..#.# .#... #.#.# .###. #.### ..#..",
      "..... #.... .##.. ..... ..... ..#.. ..#.. .#.#. ####. #..## #..#. #.#.# #.... .....",
      "..... #.... ..... ..#.. ..... ...#. .#... .#.#. ..#.. #..## .##.# ..... .#### ..#.."}},
};

// Capitals only, without accents.
char plain_capital(char32_t character) {
  hb_codepoint_t letter = character;
  hb_codepoint_t mark = 0;
  while (letter > 0x7f && hb_unicode_decompose(hb_unicode_funcs_get_default(), letter, &letter, &mark) != 0) {
  }
  if (letter >= 'a' && letter <= 'z') letter -= 'a' - 'A';
  for (const Shapes& shapes : alphabet) {
    if (letter <= 0x7f && shapes.characters.find(static_cast<char>(letter)) != std::string_view::npos) {
      return static_cast<char>(letter);
    }
  }
  return '?';
}

bool has_dot(char character, size_t down, size_t across) {
  for (const Shapes& shapes : alphabet) {
    const size_t position = shapes.characters.find(character);
    if (position != std::string_view::npos)
      return shapes.dots[down][position * (dots_across + 1) + across] == '#';
  }
  return false;
}

}  // namespace

std::string block_text(std::string_view text) {
  std::string letters;
  while (!text.empty()) letters += plain_capital(take_character(text));
  return letters;
}

void draw_block_letters(Page& page, size_t row, std::string_view letters, size_t scale, size_t width) {
  const size_t pitch = block_letter_pitch * scale;
  const size_t gap = pitch - dots_across * scale;
  letters = letters.substr(0, (width + gap) / pitch);
  const size_t margin = (width + gap - letters.size() * pitch) / 2;
  for (size_t down = 0; down < block_letter_height * scale; ++down) {
    for (size_t i = 0; i < letters.size(); ++i) {
      for (size_t across = 0; across < dots_across * scale; ++across) {
        if (!has_dot(letters[i], down / scale, across / scale)) continue;
        page.strike(row + down, margin + i * pitch + across, letters[i]);
      }
    }
  }
}

}  // namespace galaxy
