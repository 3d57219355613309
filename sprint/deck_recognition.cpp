#include "sprint/deck_recognition.h"

#include "base/strings.h"
#include "media/recognition.h"
#include "sprint/control_card.h"
#include "sprint/deck_cards.h"

namespace galaxy {

bool looks_like_deck(std::string_view bytes) {
  if (media::recognise_compression(bytes)) return true;
  try {
    DeckCards cards(bytes, "the file");
    if (cards.container() != media::CardContainer::text) return true;
    while (cards.next()) {
      const std::string_view text = trim(cards.statement());
      if (!text.empty() && !text.starts_with('!')) return is_control_card(text) || !worker_for(text).empty();
    }
  } catch (const Error&) {
    // The reader of control files will name the fault.
  }
  return false;
}

std::string_view worker_for(std::string_view first_card) {
  const Words words = split_words(to_upper(first_card));
  if (words.size() >= 2 && words[0] == "//" && words[1] == "JOB") return "tcopy";
  if (words.size() >= 2 && words[0] == "$" && words[1] == "SNUMB") return "bmc";
  std::string_view word = first_card.substr(first_card.starts_with('*') ? 1 : first_card.size());
  return to_upper(take_while(word, is_alphanumeric)) == "JOB" ? "cosy" : "";
}

bool ends_with_eoj(std::string_view deck) {
  bool ended = false;
  try {
    for (DeckCards cards(deck, "the deck"); cards.next();) {
      if (!trim(cards.statement()).empty())
        ended = is_control_card(cards.text()) && card_name(cards.text()) == "EOJ";
    }
  } catch (const Error&) {
    return false;
  }
  return ended;
}

}  // namespace galaxy
