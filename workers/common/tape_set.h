// The data files of one or more reels. A labelled file that goes on to the next reel is one file.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "base/arguments.h"
#include "media/tape_files.h"

namespace galaxy::workers {

inline constexpr Option reel_option{"reel", "IMAGE...", "The next reel of the same set"};

struct Block {
  std::string_view data;   // Valid until the next block is asked for.
  bool bad = false;        // Read with an error.
  bool after_gap = false;  // Blocks may be missing before it.
};
// Gives nothing at the end, however often it is asked.
using Blocks = std::function<std::optional<Block>()>;

class TapeSet {
 public:
  struct Source {
    Words reels;
    std::function<media::ByteReader(const std::string& path)> open;
    // Hears of whatever shows that data is missing. If it returns, reading goes on.
    std::function<void(const std::string& sentence)> fault;
    media::TapeReading reading;
    // If set and not zero for an input, that is no image, but one file in blocks of this size.
    std::function<size_t(media::ByteReader&)> plain_block_size;
  };

  explicit TapeSet(Source source) : source_(std::move(source)) {}
  TapeSet(const TapeSet&) = delete;
  TapeSet& operator=(const TapeSet&) = delete;

  // Moves to the next file that has data or a name. What is left of this one is not checked.
  bool next_file();
  std::optional<Block> next_block();

  // As `galaxy tape list` numbers it, on the reel where it starts.
  uint64_t number() const { return number_; }
  const std::optional<media::FileLabel>& label() const { return label_; }
  bool is_first_on_reel() const { return first_on_reel_; }
  bool is_plain() const { return plain_.has_value(); }
  // Once its blocks have ended.
  bool ended_with_mark() const { return ended_with_mark_; }
  // "a.tap: file 2", or only the name of a plain file.
  const std::string& file_place() const { return file_place_; }

 private:
  bool mount_next_reel();
  bool next_file_on_reel();
  bool goes_on_after_trailer();
  void check_block_count(const media::Label& trailer, uint64_t blocks);

  Source source_;
  size_t mounted_ = 0;
  std::optional<media::ByteReader> plain_;
  size_t plain_block_size_ = 0;
  std::optional<media::TapeReader> tape_;
  std::optional<media::TapeFiles> files_;
  bool is_ahead_ = false;  // files_ has already moved to a file that next_file() has not given.
  bool inside_ = false;
  bool started_ = false;
  uint64_t number_ = 0;
  std::optional<media::FileLabel> label_;
  bool first_on_reel_ = false;
  bool ended_with_mark_ = false;
  std::string file_place_;
};

}  // namespace galaxy::workers
