// COSY decks: source cards, compressed onto binary cards. docs/cosy.md gives the format.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "media/punch_code.h"

namespace galaxy::workers::cosy {

inline constexpr size_t card_size = 120;  // The bytes of a binary card's 960 punches.
inline constexpr size_t version_size = 4;
inline constexpr size_t name_size = 8;
inline constexpr size_t most_source_cards = 99999;

struct SourceCard {
  std::string text;  // At most 80 bytes, without trailing blanks.
  std::string version;
};
using Source = std::vector<SourceCard>;

// A line of text, or one of section 5's ASCII records. Nothing if it is neither, being too long.
std::optional<SourceCard> source_card(std::string_view line);
// `sequence` has at most five characters.
std::string ascii_record(const SourceCard& card, std::string_view sequence);

bool is_deck_name(std::string_view name);

enum class Format : char { mp60 = 'A', cdc3300 = 'M' };

struct Identifier {
  std::string name;
  std::optional<int> edition;
  Format format = Format::mp60;

  static std::optional<Identifier> parse(std::string_view card);
  std::string card() const;
  // The edition of a new copy of this deck.
  int next_edition(bool revised) const { return !edition ? 1 : (*edition + (revised ? 1 : 0)) % 100; }
};

struct Deck {
  Identifier identifier;
  std::string cards;  // Of card_size bytes each.
};

struct CardControl {
  uint32_t sequence = 0;
  bool last = false;
  bool sound = false;  // The checksum and the fixed punches are right.
};
CardControl control_of(std::string_view card, Format kind);
// Whether the card starts with the punches 12, 11, 7 and 9.
bool has_cosy_punches(std::string_view card);
// What makes the 32-bit words of `bytes` add up to zero.
uint32_t checksum_of(std::string_view bytes);

// Compresses source cards in the MP-60 format.
class Packer {
 public:
  void add(const SourceCard& card);
  // The binary cards.
  std::string finish();

  size_t count() const { return count_; }

 private:
  std::string codes_;
  size_t count_ = 0;
};

// The cards must be sound. Throws a Diagnostic, whose cause names `place`.
Source unpack(const Deck& deck, std::string_view lun, std::string_view place);

std::string bytes_of(const media::Card& card);
media::Card card_of(std::string_view bytes);

}  // namespace galaxy::workers::cosy
