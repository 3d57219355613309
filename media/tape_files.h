// A tape as a series of files, each ended by a tape mark, with what its labels say of them.
#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "media/labels.h"
#include "media/tape.h"

namespace galaxy::media {

struct TapeFile {
  uint64_t number = 0;
  uint64_t records = 0;
  uint64_t bytes = 0;
  uint64_t bad_records = 0;
  size_t shortest = 0;
  size_t longest = 0;
  bool ends_with_mark = false;
  std::vector<Label> labels;        // Its records, if they are labels.
  std::optional<FileLabel> header;  // For a data file, what the labels before it say.
};

class TapeFiles {
 public:
  explicit TapeFiles(TapeReader& tape) : tape_(tape) {}

  // Moves to the start of the next file, or returns false. A file of labels is read at once.
  bool next_file();
  // The next data record of this file, or null at its end.
  const TapeItem* next_record();
  // Before the first next_record(): whether this file has a record that is no label.
  bool has_data() const { return !false_labels_.empty() || (pending_ != nullptr && pending_->is_record()); }
  // This file is not wanted, so notes() will say nothing of it.
  void pass_over() { passed_over_ = true; }

  // The counts are those read so far.
  const TapeFile& file() const { return file_; }
  const std::optional<VolumeLabel>& volume() const { return volume_; }
  // Where the labels disagree with the tape. Complete once next_file() has returned false.
  const Losses& notes() const { return notes_; }
  uint64_t gap_bytes() const { return gap_bytes_; }
  uint64_t extensions() const { return extensions_; }
  uint64_t leftover_bytes() const { return leftover_bytes_; }

 private:
  struct FalseLabel {
    TapeItem item;
    std::string data;
  };

  const TapeItem* read();
  void count(const TapeItem& record);
  void read_labels();
  void accept_labels();
  void check_whole(const TapeFile& data);

  TapeReader& tape_;
  TapeFile file_;
  const TapeItem* pending_ = nullptr;
  std::deque<FalseLabel> false_labels_;  // Data that starts like labels. It comes before pending_.
  FalseLabel given_;
  bool labelled_ = false;
  bool inside_ = false;
  bool passed_over_ = false;
  std::optional<VolumeLabel> volume_;
  std::optional<FileLabel> next_header_;
  Losses notes_;
  uint64_t gap_bytes_ = 0;
  uint64_t extensions_ = 0;
  uint64_t leftover_bytes_ = 0;
};

}  // namespace galaxy::media
