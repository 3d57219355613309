// The record formats of IBM and ANSI tapes: how logical records lie in blocks.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "media/tape.h"

namespace galaxy::media {

struct RecordFormat {
  // Fixed, IBM variable, ANSI variable, ANSI spanned, undefined.
  enum class Kind : char { f = 'F', v = 'V', d = 'D', s = 'S', u = 'U' };

  Kind kind = Kind::u;
  bool blocked = false;
  bool spanned = false;
  size_t record_length = 0;  // With the record's own prefix in V and D. Zero if unknown.
  size_t block_size = 0;
  size_t block_prefix = 0;    // ANSI: bytes before the first record of each block.
  bool ansi_padding = false;  // Circumflexes may fill a block.

  static constexpr std::string_view choices = "F, FB, V, VB, VS, VBS, D, DB, S or U";
  // One of `choices`, or throws a usage Error.
  static RecordFormat named(std::string_view name);
  std::string name() const;
};

// Takes blocks apart. Errors name the cause; the caller knows the place.
class Deblocker {
 public:
  explicit Deblocker(const RecordFormat& layout) : format_(layout) {}

  // The records that end in this block. They are valid as long as the block is, and until the next call.
  const std::vector<std::string_view>& records_of(std::string_view block);
  // Whether a spanned record has begun and not ended.
  bool inside_record() const { return inside_; }

 private:
  enum class Segment { whole, first, last, middle };

  void split_fixed(std::string_view block);
  void split_variable(std::string_view block);
  void split_decimal(std::string_view block);
  void add(Segment segment, std::string_view data);

  RecordFormat format_;
  std::vector<std::string_view> records_;
  std::string partial_;
  std::string completed_;
  bool inside_ = false;
};

// Puts records into blocks on a tape.
class Blocker {
 public:
  // Throws a usage Error for sizes that contradict each other.
  Blocker(const RecordFormat& layout, TapeWriter& tape);

  // A fixed record must have its full length. Throws an Error for one that is too long.
  void add(std::string_view record);
  void flush();
  // The most data that one record can have.
  size_t longest_record() const;
  uint64_t blocks() const { return blocks_; }

 private:
  size_t prefix_size() const;
  size_t room() const;
  void add_segment(std::string_view data, bool first, bool last);

  RecordFormat format_;
  TapeWriter& tape_;
  std::string block_;
  uint64_t blocks_ = 0;
};

}  // namespace galaxy::media
