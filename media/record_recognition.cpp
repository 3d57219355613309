#include "media/record_recognition.h"

#include <algorithm>
#include <numeric>

#include "base/strings.h"
#include "media/bcd.h"
#include "media/recognition.h"

namespace galaxy::media {

std::optional<RecordFormat> recognise_record_format(std::string_view block) {
  for (const std::string_view name : {"VBS", "DB", "S"}) {
    const RecordFormat layout = RecordFormat::named(name);
    const bool binary = layout.kind == RecordFormat::Kind::v;
    if (block.size() < 8 || (binary ? big_endian(block.substr(0, 4)) != block.size() << 16 : block[0] > '9'))
      continue;
    try {
      // One decimal length proves little: a card may start with its own number.
      if (Deblocker deblocker(layout); deblocker.records_of(block).size() >= 3 || binary) return layout;
    } catch (const Error&) {
      continue;
    }
  }
  return std::nullopt;
}

std::optional<RecordFormat> recognise_decimal_format(const std::vector<std::string_view>& blocks) {
  for (const std::string_view name : {"DB", "S"}) {
    const RecordFormat layout = RecordFormat::named(name);
    Deblocker deblocker(layout);
    const auto chains = [&](std::string_view block) {
      return (!deblocker.records_of(block).empty() || deblocker.inside_record()) &&
             !has_data_after_padding(layout, block);
    };
    try {
      if (!blocks.empty() && std::all_of(blocks.begin(), blocks.end(), chains)) return layout;
    } catch (const Error&) {
      continue;
    }
  }
  return std::nullopt;
}

std::string likely_record_lengths(const std::vector<std::string_view>& blocks) {
  std::vector<std::string> lengths;
  for (const size_t length : {80, 81, 84, 120, 121, 132, 133}) {
    if (!blocks.empty() && blocks[0].size() > length &&
        std::all_of(blocks.begin(), blocks.end(),
                    [length](std::string_view block) { return block.size() % length == 0; }))
      lengths.push_back(std::to_string(length));
  }
  return join(lengths, " or ");
}

void BlockLengths::add(size_t length) {
  if (count_++ == 0) first_ = shortest_ = length;
  ragged_ = ragged_ || length > first_ || shortest_ < first_;
  shortest_ = std::min(shortest_, length);
}

size_t BlockLengths::divisor_of_blocked_file() const {
  constexpr size_t least_record = 10;
  const size_t divisor = std::gcd(first_, shortest_);
  const bool telling = count_ > 2 || first_ > longest_print_line;
  return telling && !ragged_ && shortest_ < first_ && divisor >= least_record ? divisor : 0;
}

bool could_be_six_bit(std::string_view sample) {
  if (sample.find_first_not_of('\0') == sample.npos) return false;
  const auto all = [sample](auto wanted) { return std::all_of(sample.begin(), sample.end(), wanted); };
  if (all([](uint8_t c) { return c <= frame_data; })) return true;
  // A few characters, or one that is repeated, have one parity by chance.
  const bool odd = has_odd_parity(byte_at(sample, 0));
  return sample.size() >= 6 && sample.find_first_not_of(sample[0]) != sample.npos &&
         all([odd](uint8_t c) { return c < frame_first && has_odd_parity(c) == odd; });
}

bool has_data_after_padding(const RecordFormat& layout, std::string_view block) {
  if (layout.kind != RecordFormat::Kind::d && layout.kind != RecordFormat::Kind::s) return false;
  const size_t indicator = layout.kind == RecordFormat::Kind::s ? 1 : 0;
  size_t at = layout.block_prefix;
  if (block.find('^', at) == block.npos) return false;
  while (at < block.size() && block[at] != '^')
    at += std::max<int64_t>(parse_integer(block.substr(at + indicator, 4)).value_or(0), 1);
  return block.find_first_not_of(std::string_view("^ \0", 3), at) != block.npos;
}

}  // namespace galaxy::media
