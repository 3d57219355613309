// Control cards, as lines of text with their places.
#pragma once

#include <string>
#include <string_view>

#include "media/cards.h"

namespace galaxy::workers {

struct ControlCard {
  std::string text;   // Without trailing blanks.
  std::string place;  // "deck.txt: card 3".
  bool is_image = false;

  // Columns count from 1, and those past the text are blank.
  std::string columns(size_t first, size_t last) const;
  [[noreturn]] void reject(size_t column, std::string_view cause) const;
};

// The deck's current card. The slashed zero of old listings is a zero, and a no-break space is a blank.
ControlCard control_card(const media::CardReader& deck, const media::PunchCode& code);

}  // namespace galaxy::workers
