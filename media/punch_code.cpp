#include "media/punch_code.h"

#include <algorithm>
#include <list>

#include "base/error.h"
#include "base/strings.h"
#include "media/bcd.h"
#include "media/charset.h"

namespace galaxy::media {
namespace {

constexpr Column row_12 = 04000;
constexpr Column row_11 = 02000;
constexpr Column row(int digit) {
  return static_cast<Column>(01000 >> digit);
}

// 1 to 9 are single punches, and 10 to 15 are 2-8 to 7-8.
constexpr Column digit_punches(int digit) {
  if (digit == 0) return 0;
  return digit <= 9 ? row(digit) : row(8) | row(digit - 8);
}

// A keypunch's 64 combinations, by zone (none, 0, 11, 12) and digit. After the first, a space means no key.
struct Keypunch {
  std::string_view name;
  std::string_view glyphs;
};
constexpr std::string_view ascii_029 = " 123456789:#@'=\"0/STUVWXYZ\\,%_>?-JKLMNOPQR]$*);^&ABCDEFGHI[.<(+!";
constexpr Keypunch keypunches[] = {
    {"ascii", ascii_029},
    {"029", ascii_029},
    {"029-ibm", " 123456789:#@'=\"0/STUVWXYZ ,%_>?-JKLMNOPQR!$*);¬&ABCDEFGHI¢.<(+|"},
    {"026", " 123456789 ='   0/STUVWXYZ ,(   -JKLMNOPQR $*   +ABCDEFGHI .)   "},
    {"026-commercial", " 123456789 #@   0/STUVWXYZ ,%   -JKLMNOPQR $*   &ABCDEFGHI .¤   "},
};
constexpr Column zones[] = {0, row(0), row_11, row_12};

}  // namespace

std::string punch_names(Column column) {
  std::vector<std::string> rows;
  for (const int name : {12, 11, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9}) {
    const Column hole = name == 12 ? row_12 : name == 11 ? row_11 : row(name);
    if ((column & hole) != 0) rows.push_back(std::to_string(name));
  }
  return rows.empty() ? "blank" : join(rows, "-");
}

Column bcd_punches(uint8_t tape_code) {
  if (tape_code == tape_blank) return 0;
  const int zone = tape_code >> 4 & 3;
  const int digit = tape_code & 017;
  return zones[zone] | (digit == 10 && zone != 1 ? row(0) : digit_punches(digit));
}

std::optional<uint8_t> bcd_of_punches(Column column) {
  for (uint8_t code = 1; code < 64; ++code) {
    if (bcd_punches(code) == column) return code;
  }
  return std::nullopt;
}

Column gbcd_punches(uint8_t code) {
  constexpr Column gbcd_zones[] = {0, row_12, row_11, row(0)};
  switch (code) {
    case 000:
      return row(0);
    case 020:
      return 0;
    case 032:
      return row_12;
    case 040:
      return row_11 | row(0);
    case 052:
      return row_11;
    case 060:
      return row_12 | row(0);
    default:
      return gbcd_zones[code >> 4 & 3] | digit_punches(code & 017);
  }
}

const std::vector<std::string>& PunchCode::names() {
  static const std::vector<std::string> all = {"ascii",          "029",  "029-ibm", "026",
                                               "026-commercial", "gbcd", "1401",    "cdc"};
  return all;
}

const PunchCode& PunchCode::named(std::string_view name) {
  static std::list<PunchCode> loaded;
  const std::string wanted = to_lower(name) == "026-fortran" ? "026" : to_lower(name);
  for (const PunchCode& code : loaded) {
    if (code.name_ == wanted) return code;
  }
  if (std::find(names().begin(), names().end(), wanted) == names().end()) {
    fail_usage("unknown punch code '{}'; use one of {}", name, join(names(), ", "));
  }
  return loaded.emplace_back(PunchCode(wanted));
}

void PunchCode::assign(char32_t character, Column column) {
  punches_[character] = column;
  if (characters_[column] == 0) characters_[column] = static_cast<char16_t>(character);
}

PunchCode::PunchCode(std::string name) : name_(std::move(name)) {
  assign(' ', 0);
  for (const Keypunch& keypunch : keypunches) {
    std::string_view glyphs = keypunch.name == name_ ? keypunch.glyphs : "";
    for (int key = 0; !glyphs.empty(); ++key) {
      const char32_t glyph = take_character(glyphs);
      if (glyph != ' ') assign(glyph, zones[key / 16] | digit_punches(key % 16));
    }
  }
  for (uint8_t code = 0; code < 64; ++code) {
    if (name_ == "gbcd") assign(gbcd_glyphs[code], gbcd_punches(code));
    if (name_ == "1401") assign(ibm1401_glyphs[code], bcd_punches(code));
    if (name_ == "cdc")
      assign(cdc_glyphs[code], code == 012 ? row(2) | row(8) : bcd_punches(cdc_tape_code(code)));
  }
  if (name_ == "026-commercial") assign('<', row_12 | row(4) | row(8));
  for (char letter = 'A'; letter <= 'Z'; ++letter) {
    const Column added_zone = letter <= 'I' ? row(0) : letter <= 'R' ? row_12 : row_11;
    assign(letter - 'A' + 'a', *punches_[letter] | (name_ == "ascii" ? added_zone : 0));
  }
  if (name_ != "ascii") return;
  assign('`', row(1) | row(8));
  assign('{', row_12 | row(0));
  assign('|', row_12 | row_11);
  assign('}', row_11 | row(0));
  assign('~', row_11 | row(0) | row(1));
  assign('\f', row_12 | row(4) | row(8) | row(9));
}

std::optional<Column> PunchCode::punches(char32_t character) const {
  return character < punches_.size() ? punches_[character] : std::nullopt;
}

std::optional<char32_t> PunchCode::character(Column column) const {
  if (column >= characters_.size() || characters_[column] == 0) return std::nullopt;
  return characters_[column];
}

std::optional<std::string> PunchCode::text(const Card& card) const {
  for (const Column column : card.columns) {
    if (!character(column)) return std::nullopt;
  }
  return text(card, ' ');
}

std::string PunchCode::text(const Card& card, char32_t substitute) const {
  std::string line;
  for (const Column column : card.columns) append_character(line, character(column).value_or(substitute));
  line.erase(line.find_last_not_of(' ') + 1);
  return line;
}

Card PunchCode::card(std::string_view text) const {
  Card card;
  for (size_t i = 0; i < card_columns && !text.empty(); ++i) {
    const char32_t glyph = take_character(text);
    const auto column = punches(glyph);
    if (!column) fail("column {}: {} has no punches in the {} code", i + 1, quote_character(glyph), name_);
    card.columns[i] = *column;
  }
  return card;
}

}  // namespace galaxy::media
