#include "sprint/deck_cards.h"

#include <algorithm>
#include <array>

#include "base/strings.h"
#include "media/charset.h"
#include "media/recognition.h"
#include "sprint/control_card.h"

namespace galaxy {
namespace {

constexpr size_t recognition_size = 8 << 10;

// The punches of the codes 0 to 037, in octal with row 12 on the left.
constexpr std::array<media::Column, 32> control_punches = {
    05403, 04401, 04201, 04101, 00005, 01023, 01013, 01007, 02011, 04021, 01021,
    04103, 04043, 04023, 04013, 04007, 06403, 02401, 02201, 02101, 00043, 00023,
    00201, 01011, 02003, 02403, 00007, 01005, 02043, 02023, 02013, 02007};
constexpr media::Column delete_punches = 04005;

std::optional<char32_t> character_of(media::Column column) {
  if (const auto character = ascii_card_code().character(column)) return character;
  if (column == delete_punches) return 0x7f;
  const auto* const found = std::find(control_punches.begin(), control_punches.end(), column);
  if (found == control_punches.end()) return std::nullopt;
  return found - control_punches.begin();
}

}  // namespace

const media::PunchCode& ascii_card_code() {
  static const media::PunchCode& code = media::PunchCode::named("ascii");
  return code;
}

DeckCards::DeckCards(std::string_view deck, const std::string& name)
    : container_(media::recognise_cards(deck.substr(0, recognition_size), name)),
      has_punches_(container_ != media::CardContainer::text || deck.find("~raw") != std::string_view::npos) {
  if (container_ == media::CardContainer::text) {
    lines_.emplace(deck, name);
  } else {
    images_.emplace(media::ByteReader(deck, name), container_);
  }
}

bool DeckCards::next() {
  image_.reset();
  hollerith_errors_ = 0;
  if (lines_ ? !lines_->next(text_) : !images_->next()) return false;
  ++number_;
  if (lines_) {
    read_line();
  } else if (images_->is_image()) {
    image_ = images_->card(ascii_card_code());
  } else {
    text_ = images_->text(ascii_card_code());
    read_line();
  }
  if (image_) read_image();
  text_.erase(text_.find_last_not_of(' ') + 1);
  if (is_control_card(text_)) numbered_ = statement().size() < text_.size();
  return true;
}

std::string_view DeckCards::statement() const {
  return without_sequence_number(text_, numbered_);
}

void DeckCards::read_line() {
  if (text_.starts_with("~raw") && text_.find('\0') == std::string::npos) {
    try {
      media::CardReader card(media::ByteReader(text_, ""), media::CardContainer::text);
      if (card.next() && card.is_image()) image_ = card.card(ascii_card_code());
    } catch (const Error&) {
      // Then it is a line of text like any other.
    }
  }
  hollerith_errors_ = static_cast<int>(std::count(text_.begin(), text_.end(), '\0'));
  std::replace(text_.begin(), text_.end(), '\0', '\\');
}

void DeckCards::read_image() {
  text_.clear();
  for (const media::Column column : image_->columns) {
    const std::optional<char32_t> character = character_of(column);
    if (!character) ++hollerith_errors_;
    if (character != U'\0') media::append_character(text_, character.value_or(U'\\'));
  }
}

media::Card DeckCards::punches() const {
  return image_ ? *image_ : ascii_card_code().card(text_);
}

}  // namespace galaxy
