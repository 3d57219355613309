#include <algorithm>

#include "media/bcd.h"
#include "media/compression.h"
#include "media/tape.h"
#include "media/tape_layout.h"

namespace galaxy::media {
namespace {

using Kind = TapeItem::Kind;

bool is_simh_family(TapeContainer container) {
  return container == TapeContainer::simh || container == TapeContainer::e11 ||
         container == TapeContainer::simh_be;
}

bool is_aws_family(TapeContainer container) {
  return container == TapeContainer::aws || container == TapeContainer::het;
}

bool is_six_bit(std::string_view data) {
  return std::all_of(data.begin(), data.end(), [](char c) { return (c & ~frame_data) == 0; });
}

// Some SIMH images of 7-track tape keep each frame's parity bit.
bool is_frames(std::string_view data) {
  const bool odd = has_odd_parity(byte_at(data, 0));
  return std::all_of(data.begin(), data.end(),
                     [odd](char c) { return (c & frame_first) == 0 && has_odd_parity(c) == odd; });
}

}  // namespace

void TapeWriter::lose(std::string_view what) {
  losses_.note(what, "record", std::max<uint64_t>(records_, 1));
}

void TapeWriter::refuse(std::string_view cause) const {
  fail("{}: record {}: {}", output_.name(), records_, cause);
}

void TapeWriter::write_record(std::string_view data, Parity parity) {
  write({.data = data, .parity = writing_.container == TapeContainer::p7b ? parity : Parity::unknown});
}

bool TapeWriter::holds(const TapeItem& record) const {
  return !record.data.empty() || is_aws_family(container()) || (record.bad && is_simh_family(container()));
}

void TapeWriter::write(const TapeItem& item) {
  if (!item.is_record()) return write_between_records(item);
  ++records_;
  const TapeContainer container = writing_.container;

  const bool keeps_flag =
      is_simh_family(container) || (container == TapeContainer::p7b && !item.frames.empty());
  if (item.data.size() > longest_tape_record)
    refuse(format("it is longer than the limit of {} bytes", longest_tape_record));
  if (!holds(item)) return lose("an empty record is lost");
  if (item.bad && !keeps_flag) lose("the error flag is lost");
  if (item.parity != Parity::unknown && container != TapeContainer::p7b)
    lose("the parity of 7-track frames is lost");
  if (is_simh_family(container)) return write_simh(item);
  if (is_aws_family(container)) return write_aws(item.data);
  if (is_tpc(container)) return write_tpc(item.data);
  if (container == TapeContainer::p7b) return write_p7b(item);
  write_line(item);
}

void TapeWriter::write_between_records(const TapeItem& item) {
  const TapeContainer container = writing_.container;
  if (item.is_mark()) {
    if (is_simh_family(container)) return write_little_endian(output_, 0, 4);
    if (is_tpc(container)) return write_little_endian(output_, 0, 2);
    if (container == TapeContainer::p7b) return output_.write(p7b_mark);
    if (container == TapeContainer::text) return output_.write("{\n");
    return write_aws_header(0, aws::mark);
  }
  if (item.kind == Kind::end_of_medium) {
    // Elsewhere the end of the file says the same.
    if (is_simh_family(container)) write_little_endian(output_, simh::end_of_medium, 4);
    if (is_tpc(container)) write_little_endian(output_, tpc::end_of_medium, 2);
  } else if (!is_simh_family(container) || container == TapeContainer::simh_be) {
    lose(item.kind == Kind::gap         ? "an erase gap is lost"
         : item.kind == Kind::extension ? "a private or descriptive SIMH record is lost"
                                        : "the bytes after the end of the tape are lost");
  } else if (item.kind == Kind::extension && item.data.size() > 4) {
    const std::string_view word = item.data.substr(0, 4);
    const size_t length = little_endian(word) & simh::length_mask;
    output_.write(item.data.substr(0, 4 + length));
    if (container == TapeContainer::simh && length % 2 != 0) output_.put(0);
    output_.write(word);
  } else {
    output_.write(item.data);
  }
}

void TapeWriter::write_simh(const TapeItem& item) {
  uint32_t word = static_cast<uint32_t>(item.data.size()) | (item.bad ? simh::error_flag : 0);
  if (container() == TapeContainer::simh_be) word = __builtin_bswap32(word);
  write_little_endian(output_, word, 4);
  output_.write(item.data);
  if (container() != TapeContainer::e11 && item.data.size() % 2 != 0) output_.put(item.pad);
  write_little_endian(output_, word, 4);
}

void TapeWriter::write_tpc(std::string_view data) {
  if (data.size() >= tpc::end_of_medium)
    refuse(format("TPC holds at most 65534 bytes a record, not {}", data.size()));
  const auto length = static_cast<uint16_t>(data.size());
  write_little_endian(output_, container() == TapeContainer::tpc_be ? __builtin_bswap16(length) : length, 2);
  output_.write(data);
  if (data.size() % 2 != 0) output_.put(0);
}

void TapeWriter::write_aws_header(size_t size, uint8_t flags) {
  write_little_endian(output_, static_cast<uint32_t>(size), 2);
  write_little_endian(output_, std::exchange(previous_chunk_, static_cast<uint32_t>(size)), 2);
  write_little_endian(output_, flags, 2);
}

void TapeWriter::write_aws(std::string_view data) {
  const std::string packed = writing_.container == TapeContainer::het && !data.empty()
                                 ? compress_record(writing_.compression, data)
                                 : "";
  uint8_t method = 0;
  if (!packed.empty()) {
    data = packed;
    method = writing_.compression == Compression::zlib ? aws::zlib : aws::bzip2;
  }
  uint8_t first = aws::first;
  do {
    const std::string_view chunk = data.substr(0, aws::longest_chunk);
    data.remove_prefix(chunk.size());
    write_aws_header(chunk.size(), std::exchange(first, 0) | method | (data.empty() ? aws::last : 0));
    output_.write(chunk);
  } while (!data.empty());
}

void TapeWriter::write_p7b(const TapeItem& item) {
  if (!item.frames.empty()) return output_.write(item.frames);
  const std::string_view data = item.data;
  const bool bare = is_six_bit(data);
  if (!bare && !is_frames(data)) refuse("P7B holds six bits a frame, and this record has 8-bit bytes");
  Parity parity = item.parity != Parity::unknown ? item.parity : writing_.parity;
  // With even parity, code 00 would leave no trace on tape, and a record of 17s would be a tape mark.
  const bool like_mark = data.find_first_not_of(tape_mark_code) == data.npos;
  if (bare && parity == Parity::unknown) {
    parity = data.find('\0') != data.npos || like_mark ? Parity::odd : Parity::even;
    lose(parity == Parity::odd ? "the source has no parity, so odd is written"
                               : "the source has no parity, so even is written");
  }
  if (like_mark && parity == Parity::even) refuse("in even parity this record would be a tape mark");
  for (size_t i = 0; i < data.size(); ++i) {
    const uint8_t frame = bare ? with_parity(byte_at(data, i), parity == Parity::odd) : byte_at(data, i);
    output_.put(static_cast<char>(frame | (i == 0 ? frame_first : 0)));
  }
}

void TapeWriter::write_line(const TapeItem& item) {
  if (!is_six_bit(item.data)) {
    refuse(
        "a 1401 text tape holds six-bit codes, and this record has others; 'galaxy tape extract --text' "
        "reads text");
  }
  if (item.data.size() == 1 && item.data[0] == tape_mark_code)
    refuse("as text this record would be a tape mark");
  if (item.data.find('\0') != item.data.npos) lose("code 00 becomes a blank, which is read back as 20");
  for (const char code : item.data) output_.put(code == tape_blank ? ' ' : ibm1401_glyphs[code]);
  output_.put('\n');
}

}  // namespace galaxy::media
