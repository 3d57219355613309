// The 36-bit records of DUMPER and BACKUP: how they lie in blocks, and whether they are sound.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace galaxy::workers::archives {

using Word = uint64_t;
using WordSpan = std::span<const Word>;

inline constexpr Word word_mask = (Word{1} << 36) - 1;
// In core-dump form, the last has the low four bits.
inline constexpr size_t bytes_in_word = 5;

constexpr Word left_half(Word word) {
  return word >> 18;
}
constexpr Word right_half(Word word) {
  return word & 0777777;
}
// Counted from 0, at the left.
constexpr char character_in(Word word, int position) {
  return static_cast<char>(word >> (29 - 7 * position) & 0177);
}
// From core-dump form.
Word word_at(std::string_view bytes, size_t position);
std::string core_dump(WordSpan words);
// Up to the first NUL.
std::string text_of(WordSpan words);

enum class Soundness {
  unreadable,  // Not even its header is that of a record.
  wrong_sum,
  unchecked,  // It was written without a checksum.
  proven,
};

struct DecFormat {
  size_t record_words;
  size_t sequence_word;
  Soundness (*check)(WordSpan record);
};
extern const DecFormat dumper_format;
extern const DecFormat backup_format;

struct DecRecord {
  std::vector<Word> words;
  Soundness soundness = Soundness::unreadable;
};
// The words may be in core-dump form, two in nine bytes, or six frames each. A block of no fitting length is
// one unreadable record.
std::vector<DecRecord> dec_records(const DecFormat& layout, std::string_view block);
bool has_dec_record(const DecFormat& layout, std::string_view block);

namespace dumper {
inline constexpr size_t header_words = 6;
inline constexpr size_t page_words = 512;
enum class Type {
  data,
  save_set,
  file_header,
  file_trailer,
  tape_trailer,
  directory,
  continued_set,
  filler,
  to_next_reel
};
constexpr Word type_number(WordSpan record) {
  return -record[4] & word_mask;
}
}  // namespace dumper

namespace backup {
inline constexpr size_t header_words = 32;
enum class Type { label = 1, save_set, set_end, file, directory, reel_end, comment, continued_set };
inline constexpr Word last_of_file = 0400000;
inline constexpr Word repeated = 0200000;
inline constexpr Word no_checksum = 0100000;
inline constexpr Word first_of_file = 0040000;
}  // namespace backup

}  // namespace galaxy::workers::archives
