#include "workers/common/control_cards.h"

#include "base/strings.h"
#include "media/charset.h"

namespace galaxy::workers {

std::string ControlCard::columns(size_t first, size_t last) const {
  std::string field;
  std::string_view rest = text;
  for (size_t column = 1; column <= last; ++column) {
    const char32_t character = rest.empty() ? ' ' : media::take_character(rest);
    if (column >= first) media::append_character(field, character);
  }
  return field;
}

void ControlCard::reject(size_t column, std::string_view cause) const {
  fail("{}, column {}: {}", place, column, cause);
}

ControlCard control_card(const media::CardReader& deck, const media::PunchCode& code) {
  const std::string line = deck.text(code);
  std::string text;
  for (std::string_view rest = line; !rest.empty();) {
    const char32_t character = media::take_character(rest);
    media::append_character(text, character == U'Ø' ? '0' : character == U'\u00a0' ? ' ' : character);
  }
  return {std::string(trim_right(text)), deck.place(), deck.is_image()};
}

}  // namespace galaxy::workers
