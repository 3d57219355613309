#include "media/records.h"

#include <algorithm>

#include "base/strings.h"

namespace galaxy::media {
namespace {

using Kind = RecordFormat::Kind;

constexpr size_t descriptor_size = 4;
constexpr char ansi_pad = '^';
constexpr size_t longest_ibm_block = 32760;
constexpr size_t longest_decimal = 9999;
constexpr size_t most_records_in_block = size_t{1} << 20;

bool is_padding(std::string_view bytes) {
  return bytes.find_first_not_of(ansi_pad) == bytes.npos;
}

}  // namespace

RecordFormat RecordFormat::named(std::string_view name) {
  const std::string upper = to_upper(name);
  for (const std::string_view known : {"F", "FB", "V", "VB", "VS", "VBS", "D", "DB", "S", "U"}) {
    if (upper != known) continue;
    return {.kind = static_cast<Kind>(known[0]),
            .blocked = known.find('B') != known.npos || known == "S",
            .spanned = known.ends_with('S')};
  }
  fail_usage("unknown record format '{}'; use {}", name, choices);
}

std::string RecordFormat::name() const {
  std::string text(1, static_cast<char>(kind));
  if (kind == Kind::s || kind == Kind::u) return text;
  return text + (blocked ? "B" : "") + (spanned && kind == Kind::v ? "S" : "");
}

const std::vector<std::string_view>& Deblocker::records_of(std::string_view block) {
  records_.clear();
  block.remove_prefix(std::min(block.size(), format_.block_prefix));
  if (format_.kind == Kind::v) {
    split_variable(block);
  } else if (format_.kind == Kind::d || format_.kind == Kind::s) {
    split_decimal(block);
  } else if (format_.kind == Kind::f && format_.record_length > 0) {
    split_fixed(block);
  } else {
    records_.push_back(block);
  }
  return records_;
}

void Deblocker::split_fixed(std::string_view block) {
  if (block.size() / format_.record_length > most_records_in_block) {
    fail("the block holds more than the limit of {} records", most_records_in_block);
  }
  for (size_t at = 0; at < block.size(); at += format_.record_length) {
    records_.push_back(block.substr(at, format_.record_length));
  }
  while (format_.ansi_padding && !records_.empty() && is_padding(records_.back())) records_.pop_back();
}

void Deblocker::split_variable(std::string_view block) {
  if (block.size() < descriptor_size)
    fail("a block of {} bytes has no room for its descriptor", block.size());
  const bool extended = (byte_at(block, 0) & 0x80) != 0 && block.size() > longest_ibm_block;
  const size_t length = extended && big_endian(block.substr(0, 2)) != block.size()
                            ? big_endian(block.substr(0, 4)) & 0x7fffffff
                            : big_endian(block.substr(0, 2));
  // A drive pads a block to its least length of 18 bytes.
  if (length < descriptor_size || length > block.size() || (length < block.size() && block.size() > 18)) {
    fail("the block has {} bytes, but its descriptor says {}", block.size(), length);
  }
  for (size_t at = descriptor_size; at < length;) {
    const size_t size = length - at < descriptor_size ? 0 : big_endian(block.substr(at, 2));
    if (size < descriptor_size || size > length - at || byte_at(block, at + 2) > 3) {
      fail("the record descriptor at byte {} of the block is wrong", at);
    }
    add(static_cast<Segment>(block[at + 2]), block.substr(at + descriptor_size, size - descriptor_size));
    at += size;
  }
}

void Deblocker::split_decimal(std::string_view block) {
  const size_t indicator = format_.kind == Kind::s ? 1 : 0;
  for (size_t at = 0; at < block.size() && block[at] != ansi_pad;) {
    const std::string_view prefix = block.substr(at, indicator + 4);
    const bool digits = prefix.size() == indicator + 4 && std::all_of(prefix.begin(), prefix.end(), is_digit);
    const size_t size = digits ? *parse_integer(prefix.substr(indicator)) : 0;
    if (size < prefix.size() || size > block.size() - at || (indicator != 0 && prefix[0] > '3')) {
      fail("'{}' at byte {} of the block is not the length of a record there", printable(prefix), at);
    }
    constexpr Segment segments[] = {Segment::whole, Segment::first, Segment::middle, Segment::last};
    add(segments[indicator != 0 ? prefix[0] - '0' : 0],
        block.substr(at + prefix.size(), size - prefix.size()));
    at += size;
  }
}

void Deblocker::add(Segment segment, std::string_view data) {
  const bool starts = segment == Segment::whole || segment == Segment::first;
  if (starts && inside_) fail("a record starts before the spanned one has ended");
  if (!starts && !inside_) fail("a segment continues a record that never started");
  if (records_.size() == most_records_in_block)
    fail("the block holds more than the limit of {} records", most_records_in_block);
  if (segment == Segment::whole) return records_.push_back(data);
  if (starts) partial_.clear();
  if (partial_.size() + data.size() > longest_tape_record) {
    fail("a spanned record is longer than the limit of {} bytes", longest_tape_record);
  }
  partial_ += data;
  inside_ = segment != Segment::last;
  if (inside_) return;
  if (!records_.empty()) fail("a spanned record ends after another record of the same block");
  completed_.swap(partial_);
  records_.push_back(completed_);
}

Blocker::Blocker(const RecordFormat& layout, TapeWriter& tape) : format_(layout), tape_(tape) {
  const size_t block = layout.block_size;
  const size_t record = layout.record_length;
  if (layout.kind == Kind::f && (layout.blocked ? block % record != 0 : block != record)) {
    fail_usage("in format {} the block size, {}, must be {} the record length, {}", layout.name(), block,
               layout.blocked ? "a multiple of" : "the same as", record);
  }
  if (layout.kind == Kind::v && block > longest_ibm_block)
    fail_usage("in format V a block has at most {} bytes", longest_ibm_block);
  if (layout.kind == Kind::d && record > longest_decimal)
    fail_usage("in format D a record has at most {} bytes", longest_decimal);
  if (layout.kind == Kind::f || layout.kind == Kind::u) return;
  const size_t least =
      (layout.kind == Kind::v ? descriptor_size : 0) + (layout.spanned ? prefix_size() + 1 : record);
  if (record <= prefix_size() || block < least) {
    fail_usage("in format {} a block of {} bytes cannot hold records of {}", layout.name(), block, record);
  }
}

size_t Blocker::prefix_size() const {
  return format_.kind == Kind::s                              ? 5
         : format_.kind == Kind::v || format_.kind == Kind::d ? descriptor_size
                                                              : 0;
}

size_t Blocker::longest_record() const {
  if (format_.kind == Kind::u) return format_.block_size;
  return format_.record_length - (format_.kind == Kind::s ? 0 : prefix_size());
}

size_t Blocker::room() const {
  return format_.block_size - std::max(block_.size(), format_.kind == Kind::v ? descriptor_size : 0);
}

void Blocker::add(std::string_view record) {
  if (record.size() > longest_record())
    fail("{} characters do not fit a record of {}", record.size(), longest_record());
  const size_t least = prefix_size() + (format_.spanned ? std::min<size_t>(record.size(), 1) : record.size());
  if (room() < least) flush();
  for (bool first = true;; first = false) {
    const size_t fits =
        (format_.kind == Kind::s ? std::min(room(), longest_decimal) : room()) - prefix_size();
    add_segment(record.substr(0, fits), first, record.size() <= fits);
    if (record.size() <= fits) break;
    record.remove_prefix(fits);
    flush();
  }
  if (!format_.blocked) flush();
}

void Blocker::add_segment(std::string_view data, bool first, bool last) {
  const size_t size = prefix_size() + data.size();
  if (format_.kind == Kind::v) {
    if (block_.empty()) block_.assign(descriptor_size, '\0');
    append_big_endian(block_, static_cast<uint32_t>(size << 16 | (last ? 0 : 0x100) | (first ? 0 : 0x200)),
                      4);
  } else if (prefix_size() > 0) {
    if (format_.kind == Kind::s) block_ += first ? (last ? '0' : '1') : (last ? '3' : '2');
    block_ += format("{:04}", size);
  }
  block_ += data;
}

void Blocker::flush() {
  if (block_.empty()) return;
  if (format_.kind == Kind::v) {
    block_[0] = static_cast<char>(block_.size() >> 8);
    block_[1] = static_cast<char>(block_.size());
  }
  tape_.write_record(block_);
  block_.clear();
  ++blocks_;
}

}  // namespace galaxy::media
