// A logical unit as an input: cards, tape or disk, read as a series of card images.
#pragma once

#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>

#include "media/cards.h"
#include "media/tape.h"
#include "workers/common/scratch.h"
#include "workers/cosy/diagnostic.h"
#include "workers/cosy/library_format.h"

namespace galaxy::workers::cosy {

enum class Medium { cards, tape, disk };
inline Names names_of(Medium) {
  return "cards tape disk";
}

// Hears of a fault after which the work goes on.
using Reporter = std::function<void(const Diagnostic&)>;

class InputUnit {
 public:
  // `open` gives the file from its start, each time. Without a `medium`, the content tells it.
  InputUnit(std::string lun, std::function<media::ByteReader()> open,
            std::optional<Medium> medium = std::nullopt);

  const Image& peek();
  void advance();
  // The identifier that comes next, if one does.
  std::optional<Identifier> identifier();

  // Moves to a deck by the rules of the I parameter. Returns false if there is none of that name.
  bool find(const std::string& name);
  // Moves to the next deck's identifier, or returns false at the end of the library.
  bool next_deck();
  // Reads the deck whose identifier comes next. Nothing if it is unsound, of which `report` has heard.
  std::optional<Deck> read_deck(const Reporter& report);
  // Reads an ASCII deck, up to the end of its file or a card that `ends` it.
  Source read_source(const std::function<bool(std::string_view)>& ends);

  // Whether the unit started with a COSY deck or a directory.
  bool is_library() const { return is_library_; }
  Medium medium() const { return medium_; }
  const std::string& lun() const { return lun_; }
  std::string place() const;
  // Whether a tape has records after the two marks that have ended it.
  bool has_data_beyond_end();
  std::optional<media::TapeContainer> tape_container() const {
    return tape_ ? std::optional(tape_->container()) : std::nullopt;
  }
  std::optional<media::CardContainer> card_container() const {
    return cards_ ? std::optional(cards_->container()) : std::nullopt;
  }

 private:
  void mount(media::ByteReader input);
  void read_directory();
  std::string disk_block(uint32_t number);
  void read_card();
  void read_tape();
  void read_disk();
  void take_block(std::string_view block, bool starts_file);
  bool search_forward(const std::string& name);

  std::string lun_;
  std::function<media::ByteReader()> open_;
  Medium medium_ = Medium::cards;
  std::string name_;
  std::optional<media::CardReader> cards_;
  std::optional<media::TapeReader> tape_;
  std::unique_ptr<ScratchFile> unpacked_;  // A disk is read in any order, which a stream cannot be.
  std::optional<media::ByteReader> disk_;
  std::deque<Image> images_;
  bool is_library_ = false;
  bool in_cosy_file_ = false;
  bool has_slots_ = false;
  int marks_in_a_row_ = 0;
  bool at_file_start_ = true;
  uint32_t block_ = 0;
  std::map<uint32_t, std::string> directory_;  // Names, by block.
  std::set<uint32_t> directory_blocks_;
};

}  // namespace galaxy::workers::cosy
