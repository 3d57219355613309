// Decks of cards in files. docs/media.md describes the containers.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/record.h"
#include "base/text_reader.h"
#include "media/byte_stream.h"
#include "media/losses.h"
#include "media/punch_code.h"

namespace galaxy::media {

enum class CardContainer { text, binary, cbn, bcd, h80, h82, pcd, ebcdic, ascii };
inline Names names_of(CardContainer) {
  return "text binary cbn bcd h80 h82 pcd ebcdic ascii";
}

// SIMH's line of text for any punches: ~raw, and four octal digits a column.
std::string raw_line(const Card& card);

// Whether a line of text would be read as one of SIMH's ~ lines.
bool is_special_line(std::string_view line);

// Reads a deck card by card, in flat memory:
//   CardReader deck(ByteReader::open(path));
//   while (deck.next()) use(deck.text(code)) or use(deck.card(code));
// The code is given with each card, since a control card may change it.
class CardReader {
 public:
  // `option` is the one that sets `container`, for messages.
  explicit CardReader(ByteReader input, std::optional<CardContainer> container = std::nullopt,
                      std::string_view option = "");

  // Moves to the next card, or returns false. Damage throws an Error with the file, card and byte offset.
  bool next();
  // The punches of this card. A line of text is punched in `code`; an Error names a character without
  // punches.
  Card card(const PunchCode& code);
  // A line of text as it stands, of any length, with tabs expanded; or an image's punches as `code` reads
  // them, with U+FFFD for a column that is no character.
  std::string text(const PunchCode& code) const;
  // From now on, text() leaves tabs as they are.
  void keep_tabs() { keeps_tabs_ = true; }
  // Whether this card came as punches, not as a line of text.
  bool is_image() const { return image_.has_value(); }

  CardContainer container() const { return container_; }
  const std::string& name() const { return input_.name(); }
  // From 1. In text it is the line's number.
  uint64_t number() const { return number_; }
  // "deck.txt: card 3".
  std::string place() const;
  const Losses& losses() const { return losses_; }

 private:
  bool next_line();
  void read_record();
  void read_words(Card& card);
  void read_frames(Card& card);
  void read_jones(Card& card);
  std::string_view take(size_t size);
  [[noreturn]] void damaged(std::string_view cause) const;

  ByteReader input_;
  CardContainer container_;
  std::optional<TextReader> lines_;
  std::string line_;
  std::optional<Card> image_;
  uint64_t number_ = 0;
  bool has_line_ends_ = false;  // In EBCDIC.
  bool keeps_tabs_ = false;
  Losses losses_;
};

class CardWriter {
 public:
  // `code` serves text, where a card that it cannot spell becomes a ~raw line.
  CardWriter(ByteWriter& output, CardContainer container, const PunchCode& code);

  // Throws an Error for punches that the container cannot hold.
  void write(const Card& card);
  uint64_t count() const { return count_; }
  const Losses& losses() const { return losses_; }

 private:
  void write_line(const Card& card);
  void write_record(const Card& card);
  void write_frames(const Card& card);
  void write_jones(const Card& card);

  ByteWriter& output_;
  CardContainer container_;
  const PunchCode& code_;
  uint64_t count_ = 0;
  Losses losses_;
};

}  // namespace galaxy::media
