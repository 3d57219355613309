// What the blocks of a tape file suggest, short of the proof that recognition.h asks for. Callers speak
// these.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "media/records.h"

namespace galaxy::media {

// D or S, if the descriptors chain in every one of a file's first blocks, however few each has.
std::optional<RecordFormat> recognise_decimal_format(const std::vector<std::string_view>& blocks);

// "80 or 120": the lengths of cards and print lines that could fill each of the blocks. Empty if none could.
std::string likely_record_lengths(const std::vector<std::string_view>& blocks);

inline constexpr size_t longest_print_line = 133;

// What the lengths of all of a file's blocks suggest.
class BlockLengths {
 public:
  void add(size_t length);
  size_t shortest() const { return shortest_; }
  bool are_equal() const { return shortest_ == first_ && !ragged_; }
  // Fixed records fill every block but the last. If the lengths are like that, their common divisor; else 0.
  size_t divisor_of_blocked_file() const;

 private:
  uint64_t count_ = 0;
  size_t first_ = 0;
  size_t shortest_ = 0;
  bool ragged_ = false;
};

// Whether bytes that pass for ASCII could as well be six-bit codes, bare or with their parity bits.
bool could_be_six_bit(std::string_view sample);

// Whether a block in D or S, which a Deblocker has accepted, holds more than filling after its padding
// starts.
bool has_data_after_padding(const RecordFormat& layout, std::string_view block);

}  // namespace galaxy::media
