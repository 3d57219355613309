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
  // Warns if a word runs on past `column`, where the card's fields end.
  void warn_if_cut_at(size_t column) const;
};

// The deck's current card. The slashed zero of old listings is a zero, and a no-break space is a blank.
ControlCard control_card(const media::CardReader& deck, const media::PunchCode& code);

// A blank ends a card's operands, and what follows is a comment. Warns if `comment` looks like more operands:
// it is beside a comma, is one word, or starts with a word that has a digit or a sign.
void warn_of_stray_operands(const std::string& place, std::string_view operands, std::string_view comment);

// The one of `verbs` that `word` is, in any case, or is a slip of the finger away from.
std::optional<std::string> verb_like(std::string_view word, const std::vector<std::string>& verbs);
// For a card that is taken for data, though it nearly is the control card `verb`.
void warn_of_near_miss(const std::string& place, std::string_view card, std::string_view verb);

}  // namespace galaxy::workers
