// One input file of Merge 7: its reels, their labels, and its bad blocks.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "workers/merge/output_tapes.h"

namespace galaxy::workers::merge {

class InputTapes {
 public:
  // `position` is the file's among the inputs, from 0.
  InputTapes(Run& run, size_t position, const Ordering& ordering, Rejects& rejects);
  InputTapes(const InputTapes&) = delete;
  InputTapes& operator=(const InputTapes&) = delete;

  // Mounts the next reel, and returns its header label. advance() does so for all but the first.
  std::string open_reel();
  // Moves to the next record, and checks its sequence.
  void advance();
  bool at_end() const { return next_ > records_.size(); }
  const std::string& record() const { return records_[next_ - 1]; }

 private:
  std::optional<std::string> read_header(std::string& label);
  std::optional<std::string> check_header(const std::string& text);
  void check_reel_order(const std::string& text);
  void pass_mark_after_header();
  void close_reel(bool at_mark);
  void check_trailer(const std::string& text);
  bool read_block();
  void take_block(const media::TapeItem& item);
  bool correct(StoredBlock& block, const std::string& fault);
  void keep_records(const StoredBlock& block);
  void check_sequence();
  const media::TapeItem* read();
  std::string label_text(const media::TapeItem& item) const;
  ExitPlace label_place();

  Run& run_;
  const Specification& spec_;
  const InputFile& file_;
  size_t position_;
  const Ordering& ordering_;
  Rejects& rejects_;
  Words paths_;
  size_t reel_ = 0;
  std::optional<media::TapeReader> tape_;
  const media::TapeItem* pending_ = nullptr;
  bool empty_reel_ = false;
  uint64_t good_blocks_ = 0;
  uint64_t deleted_blocks_ = 0;
  std::vector<std::string> records_;
  size_t next_ = 0;
  uint64_t count_ = 0;
  std::string previous_;
  std::string last_header_;
  media::Losses notes_;
};

}  // namespace galaxy::workers::merge
