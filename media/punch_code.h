// Punched cards, and the codes that give their columns a meaning.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace galaxy::media {

// Twelve rows: row 12 is 04000, 11 is 02000, 0 is 01000, 1 is 0400, down to 9, which is 1.
using Column = uint16_t;
inline constexpr size_t card_columns = 80;

struct Card {
  std::array<Column, card_columns> columns{};
  // A mark between decks, which some containers have. It has no punches.
  bool end_of_file = false;

  // Rows 7 and 9 of column 1 without row 8, as on most makers' binary cards.
  bool is_binary() const { return (columns[0] & 07) == 05; }
  bool operator==(const Card&) const = default;
};

// "12-3-8", or "blank".
std::string punch_names(Column column);
// The punches of an IBM tape BCD code, and the reverse. Both 00 and 20 are blank.
Column bcd_punches(uint8_t tape_code);
std::optional<uint8_t> bcd_of_punches(Column column);
// The punches of a GBCD code.
Column gbcd_punches(uint8_t code);

class PunchCode {
 public:
  // ascii is the 029 with small letters and `{|}~. 029 spells the keypunch's 64 characters in ASCII, and
  // 029-ibm as its key caps do. 026 is the FORTRAN keypunch.
  static const std::vector<std::string>& names();
  // Throws a usage Error.
  static const PunchCode& named(std::string_view name);

  const std::string& name() const { return name_; }
  // A code without small letters punches them as capitals.
  std::optional<Column> punches(char32_t character) const;
  std::optional<char32_t> character(Column column) const;
  // Without trailing blanks. Nothing if some column has no character.
  std::optional<std::string> text(const Card& card) const;
  // The same, with `substitute` for such a column.
  std::string text(const Card& card, char32_t substitute) const;
  // Throws an Error that names the column of a character without punches. Text past column 80 is left out.
  Card card(std::string_view text) const;

 private:
  explicit PunchCode(std::string name);
  void assign(char32_t character, Column column);

  std::string name_;
  std::array<char16_t, 4096> characters_{};           // Zero for none.
  std::array<std::optional<Column>, 256> punches_{};  // By Latin-1 code.
};

}  // namespace galaxy::media
