// The cards of a deck one by one, as text in the ASCII card code of the manual's appendix C.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/text_reader.h"
#include "media/cards.h"

namespace galaxy {

class DeckCards {
 public:
  // `deck` is text or any card image, and must outlive the DeckCards.
  DeckCards(std::string_view deck, const std::string& name);

  // Moves to the next card, or returns false. Throws an Error where an image is damaged.
  bool next();
  uint64_t number() const { return number_; }
  // Without trailing blanks. A column that is no character reads as a backslash.
  const std::string& text() const { return text_; }
  // The same without a sequence number in columns 73 to 80, for a card that is not data.
  std::string_view statement() const;
  // Whether the last control card had such a number.
  bool is_numbered() const { return numbered_; }
  int hollerith_errors() const { return hollerith_errors_; }
  bool is_end_of_file() const { return image_ && image_->end_of_file; }
  bool is_binary() const { return image_ && image_->is_binary() && hollerith_errors_ > 0; }
  // Throws an Error for text that cannot be punched.
  media::Card punches() const;

  media::CardContainer container() const { return container_; }
  // Whether the deck can hold more than text: it is an image, or text with ~raw cards.
  bool has_punches() const { return has_punches_; }

 private:
  void read_line();
  void read_image();

  media::CardContainer container_;
  bool has_punches_;
  // Text is read here and not by CardReader, since a tab is a character of this code and must stay one.
  std::optional<TextReader> lines_;
  std::optional<media::CardReader> images_;
  std::optional<media::Card> image_;
  std::string text_;
  uint64_t number_ = 0;
  int hollerith_errors_ = 0;
  bool numbered_ = false;
};

const media::PunchCode& ascii_card_code();

}  // namespace galaxy
