// What Merge 7's control cards say: the work of its assignment phase.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "workers/common/control_cards.h"
#include "workers/merge/ordering.h"

namespace galaxy::workers::merge {

// The fields of cards 4 and 5, as punched. Blank ones are empty.
struct LabelFields {
  std::string file_serial;
  std::string reel_sequence;
  std::string name;
  std::string created;
  std::string retention;
};

struct InputFile {
  char unit = ' ';
  size_t reels = 1;
  LabelFields label;
};

enum class LabelUse { none, print, check };
enum class HeaderSource { none, first_input, generated, card };
enum class BadBlocks { correct, punch, dump };

inline constexpr size_t block_count_size = 4;

struct RecordForm {
  bool variable = false;
  size_t length = 0;  // Of every record, or of the longest.
  size_t shortest = 0;
  size_t count_end = 0;  // The low-order position of the record character count, or 0.
  size_t count_size = 0;
};

struct Blocking {
  size_t factor = 1;  // Zero for variable-length records in blocks.
  size_t length = 0;  // Of every block, or of the longest.
  bool load_mode = false;
};

struct Specification {
  std::vector<InputFile> inputs;
  char output_unit = ' ';
  RecordForm record;
  Blocking input;
  Blocking output;
  std::vector<ControlField> fields;
  bool sequence_check = false;
  char padding = ' ';
  BadBlocks bad_blocks = BadBlocks::correct;
  char dump_unit = ' ';

  size_t label_size = 80;
  LabelUse input_headers = LabelUse::none;
  LabelUse input_trailers = LabelUse::none;
  bool check_whole_header = false;
  bool count_input_reels = false;

  HeaderSource output_header = HeaderSource::none;
  bool mark_after_header = false;
  bool output_trailer = false;
  bool check_retention = false;
  bool count_output_reels = false;
  std::string today;        // yyddd, or empty.
  std::string tape_serial;  // Empty to keep the output tape's own.
  LabelFields new_label;
  std::string label_card;

  // The first position of core storage above the program and its areas.
  size_t user_area() const;
  size_t input_area(size_t position) const;
};

// All the cards of the deck, blank ones too.
std::vector<ControlCard> read_control_cards(media::CardReader& deck);
// Throws an Error with the message of halt 21, the card and the column. The 1401's limits on core storage and
// block size hold only with `core_limits`.
Specification assign(const std::vector<ControlCard>& cards, const std::string& deck_name, bool core_limits);

}  // namespace galaxy::workers::merge
