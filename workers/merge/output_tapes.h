// Where Merge 7 writes: the output file, and the dump tape or punch for bad blocks.
#pragma once

#include <optional>
#include <string>

#include "media/cards.h"
#include "media/tape.h"
#include "workers/merge/blocks.h"
#include "workers/merge/iocs_labels.h"
#include "workers/merge/run.h"

namespace galaxy::workers::merge {

// The reels of one output unit.
class Reels {
 public:
  Reels(Run& run, char unit) : run_(run), unit_(unit), paths_(run.units.bound({std::string(1, unit)})) {}

  // The next bound path, or else the one that the operator gives at `halt`.
  std::string next_path(Halt halt);
  void mount(const std::string& path);
  // `halt` is the number of the write failure.
  void write(const media::TapeItem& item, int halt);
  void write_mark() { write({.kind = media::TapeItem::Kind::mark}, 4); }
  void unload();

  bool is_bound() const { return !paths_.empty(); }
  bool is_mounted() const { return tape_.has_value(); }
  bool is_full() const { return output_->bytes().offset() >= run_.reel_size; }
  uint64_t number() const { return number_; }
  ExitPlace place(uint64_t block);
  void warn_of_spare_reels() const;

 private:
  Run& run_;
  char unit_;
  Words paths_;
  uint64_t number_ = 0;
  Output* output_ = nullptr;
  std::optional<media::TapeWriter> tape_;
};

class OutputFile {
 public:
  // `first_header` is the first input tape's.
  OutputFile(Run& run, std::string first_header);

  void add(std::string_view record);
  // Pads the last block, and ends the tape.
  void close();
  uint64_t records() const { return records_; }

 private:
  void open_reel();
  std::optional<std::string> check_old_header(const std::string& path);
  std::string new_header() const;
  void write_block();
  void close_reel(std::string_view identifier);

  Run& run_;
  const Specification& spec_;
  Reels reels_;
  OutputArea area_;
  std::string first_header_;
  std::string old_serial_;
  std::string header_;
  uint64_t blocks_ = 0;
  uint64_t records_ = 0;
};

// Options 1 and 2 for unreadable and wrong-length blocks.
class Rejects {
 public:
  explicit Rejects(Run& run);

  void add(const media::TapeItem& block, const std::string& place);
  ExitPlace dump_place() { return dump_.is_mounted() ? dump_.place(0) : ExitPlace(); }
  void close();

 private:
  void punch(std::string_view codes, const std::string& place);

  Run& run_;
  Reels dump_;
  std::optional<media::CardWriter> punch_;
  uint64_t count_ = 0;
};

}  // namespace galaxy::workers::merge
