#include "sprint/glance.h"

#include <algorithm>

#include "base/strings.h"
#include "sprint/control_card.h"
#include "sprint/hopper.h"

namespace galaxy {
namespace {

constexpr std::string_view blank_password = "$PASSWORD";

std::string text_without_passwords(std::string_view deck) {
  std::string text;
  try {
    text = decode_text(deck, "the deck");
  } catch (const Error&) {
    text = deck;
  }
  std::string kept;
  bool changed = false;
  for (std::string_view rest = text; !rest.empty(); kept += '\n') {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(rest.size(), line.size() + 1));
    const bool secret = may_hold_password(line);
    kept += secret ? blank_password : line;
    changed |= secret;
  }
  return changed ? kept : std::string(deck);
}

}  // namespace

bool looks_like_deck(std::string_view bytes) {
  try {
    Hopper hopper(bytes, "the file");
    if (hopper.container() != media::CardContainer::text) return true;
    while (hopper.next()) {
      const std::string_view text = trim(hopper.text());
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
    for (Hopper hopper(deck, "the deck"); hopper.next();) {
      if (!trim(hopper.text()).empty())
        ended = is_control_card(hopper.text()) && card_name(hopper.text()) == "EOJ";
    }
  } catch (const Error&) {
    return false;
  }
  return ended;
}

std::string without_passwords(std::string_view deck) {
  std::string kept;
  bool changed = false;
  media::ByteWriter bytes(kept, "the deck");
  size_t whole = 0;
  try {
    Hopper hopper(deck, "the deck");
    if (hopper.container() == media::CardContainer::text) return text_without_passwords(deck);
    media::CardWriter cards(bytes, hopper.container(), ascii_card_code());
    while (hopper.next()) {
      const bool secret = may_hold_password(hopper.text());
      cards.write(secret ? ascii_card_code().card(blank_password) : hopper.punches());
      changed |= secret;
    }
    whole = deck.size();
  } catch (const Error&) {
    // What follows the damage is kept as it is.
    whole = std::min<size_t>(bytes.offset(), deck.size());
  }
  bytes.flush();
  return changed ? kept.append(deck.substr(whole)) : std::string(deck);
}

}  // namespace galaxy
