#include "workers/archives/dec_records.h"

#include <algorithm>

#include "media/byte_stream.h"

namespace galaxy::workers::archives {
namespace {

using media::byte_at;

constexpr Word rotated(Word word) {
  return (word << 1 | word >> 35) & word_mask;
}

// Some writers rotate the sum before each word, in place of the end-around carry.
Soundness check_dumper(WordSpan record) {
  if (dumper::type_number(record) > static_cast<Word>(dumper::Type::to_next_reel) ||
      left_half(record[5]) > 0777 || (record[0] == 0 && record[4] == 0 && record[5] == 0))
    return Soundness::unreadable;
  const bool is_filler = dumper::type_number(record) == static_cast<Word>(dumper::Type::filler);
  Word carried = 0;
  Word turned = 0;
  for (const Word word : record.subspan(1)) {
    carried += word;
    carried = (carried + (carried >> 36)) & word_mask;
    turned = (rotated(turned) + word) & word_mask;
  }
  if (record[0] == (carried ^ word_mask) || record[0] == (turned ^ word_mask)) return Soundness::proven;
  return record[0] == 0 || is_filler ? Soundness::unchecked : Soundness::wrong_sum;
}

Soundness check_backup(WordSpan record) {
  constexpr size_t checksum_word = 4;
  if (record[0] < 1 || record[0] > static_cast<Word>(backup::Type::continued_set) ||
      right_half(record[5]) + right_half(record[6]) > record.size() - backup::header_words)
    return Soundness::unreadable;
  Word sum = 0;
  for (size_t i = 0; i < record.size(); ++i)
    sum = rotated((sum + (i == checksum_word ? 0 : record[i])) & word_mask);
  if (sum == record[checksum_word]) return Soundness::proven;
  return (left_half(record[3]) & backup::no_checksum) != 0 ? Soundness::unchecked : Soundness::wrong_sum;
}

Word dense_word_at(std::string_view bytes, size_t position) {
  const size_t at = position * 9 / 2;
  const Word bits = Word{media::big_endian(bytes.substr(at, 4))} << 8 | byte_at(bytes, at + 4);
  return position % 2 == 0 ? bits >> 4 : bits & word_mask;
}

Word frames_word_at(std::string_view bytes, size_t position) {
  Word word = 0;
  for (size_t i = 0; i < 6; ++i) word = word << 6 | (byte_at(bytes, position * 6 + i) & 077U);
  return word;
}

struct Packing {
  size_t bytes_in_two_words;
  Word (*read)(std::string_view bytes, size_t position);
};

}  // namespace

const DecFormat dumper_format{dumper::header_words + dumper::page_words, 5, check_dumper};
const DecFormat backup_format{backup::header_words + 512, 1, check_backup};

Word word_at(std::string_view bytes, size_t position) {
  const size_t at = position * bytes_in_word;
  return Word{media::big_endian(bytes.substr(at, 4))} << 4 | (byte_at(bytes, at + 4) & 0xfU);
}

std::string core_dump(WordSpan words) {
  std::string bytes;
  bytes.reserve(words.size() * bytes_in_word);
  for (const Word word : words) {
    media::append_big_endian(bytes, static_cast<uint32_t>(word >> 4), 4);
    bytes += static_cast<char>(word & 0xf);
  }
  return bytes;
}

std::string text_of(WordSpan words) {
  std::string text;
  for (const Word word : words) {
    for (int i = 0; i < 5; ++i) {
      if (character_in(word, i) == '\0') return text;
      text += character_in(word, i);
    }
  }
  return text;
}

std::vector<DecRecord> dec_records(const DecFormat& layout, std::string_view block) {
  constexpr size_t most_spare_bytes = 4;  // Some drives round a block's length up.
  constexpr size_t most_records = 32;
  std::vector<DecRecord> best(1);
  for (const Packing packing :
       {Packing{10, word_at}, Packing{9, dense_word_at}, Packing{12, frames_word_at}}) {
    const size_t size = layout.record_words * packing.bytes_in_two_words / 2;
    if (block.size() < size || block.size() % size > most_spare_bytes || block.size() / size > most_records)
      continue;
    std::vector<DecRecord> records(block.size() / size);
    size_t position = 0;
    for (DecRecord& record : records) {
      record.words.resize(layout.record_words);
      for (Word& word : record.words) word = packing.read(block, position++);
      record.soundness = layout.check(record.words);
    }
    if (best[0].words.empty() || records[0].soundness > best[0].soundness) best = std::move(records);
  }
  return best;
}

bool has_dec_record(const DecFormat& layout, std::string_view block) {
  const DecRecord first = dec_records(layout, block)[0];
  if (first.soundness == Soundness::unreadable || first.soundness == Soundness::proven)
    return first.soundness == Soundness::proven;
  const bool starts_set = &layout == &dumper_format
                              ? dumper::type_number(first.words) == static_cast<Word>(dumper::Type::save_set)
                              : first.words[0] == static_cast<Word>(backup::Type::save_set);
  return starts_set && first.words[layout.sequence_word] == 1;
}

}  // namespace galaxy::workers::archives
