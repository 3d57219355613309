#include "workers/merge/blocks.h"

#include <algorithm>

#include "media/bcd.h"
#include "media/charset.h"

namespace galaxy::workers::merge {
namespace {

constexpr char word_separator = 035;
constexpr char zones = 060;
constexpr char zero = 012;

// Zone bits are signs, except that over the hundreds of three digits they count thousands, as in an address.
size_t number_in(std::string_view codes) {
  size_t number = codes.size() == 3 && codes[0] != media::tape_blank ? (codes[0] & zones) >> 4 : 0;
  for (const char code : codes) {
    const int digit = code & 017;
    if (digit > zero) return 0;
    number = number * 10 + digit % 10;
  }
  return number;
}

bool takes_word_mark(const Specification& spec, size_t position) {
  return position == 0 ||
         (spec.record.count_end > 0 && position == spec.record.count_end - spec.record.count_size) ||
         std::any_of(spec.fields.begin(), spec.fields.end(),
                     [position](const ControlField& field) { return field.start == position; });
}

Deblocked deblock_variable(const Specification& spec, std::string_view block) {
  Deblocked parts;
  if (block.size() <= block_count_size)
    return {{}, format("the block has only {} characters", block.size()), false};
  const std::string_view count = block.substr(0, block_count_size);
  if (number_in(count) != block.size()) {
    parts.wrong_length =
        format("the block has {} characters, but its count is '{}'", block.size(), characters_of(count));
  } else if ((count.back() & zones) != zones) {
    parts.wrong_length = "the block character count lacks the A and B bits over its units";
  } else if (block.size() > spec.input.length) {
    parts.wrong_length =
        format("the block has {} characters, and the most is {}", block.size(), spec.input.length);
  }
  for (size_t at = block_count_size; at < block.size();) {
    const size_t length = stated_length(spec.record, block.substr(at));
    if (length < spec.record.count_end || length > std::min(block.size() - at, spec.record.length)) {
      return {{}, format("the record at position {} has a wrong character count, {}", at + 1, length), false};
    }
    parts.records.push_back(block.substr(at, length));
    at += length;
  }
  return parts;
}

}  // namespace

std::string characters_of(std::string_view codes) {
  static const media::Charset& charset = media::Charset::named("1401");
  return charset.decode(codes);
}

std::string codes_of(std::string_view characters) {
  static const media::Charset& charset = media::Charset::named("1401");
  return charset.encode(characters);
}

StoredBlock StoredBlock::from_tape(std::string_view data, bool load_mode) {
  if (!load_mode) return {std::string(data), {}};
  StoredBlock block;
  for (const char code : data) {
    if (code != word_separator) {
      block.codes += code;
    } else if (block.word_marks.empty() || block.word_marks.back() != block.codes.size()) {
      block.word_marks.push_back(block.codes.size());
    }
  }
  return block;
}

size_t stated_length(const RecordForm& form, std::string_view record) {
  return record.size() < form.count_end
             ? 0
             : number_in(record.substr(form.count_end - form.count_size, form.count_size));
}

Deblocked deblock(const Specification& spec, std::string_view block) {
  if (spec.input.factor == 0) return deblock_variable(spec, block);
  if (spec.record.variable) return {{block}};
  Deblocked parts;
  if (block.size() != spec.input.length) {
    parts.wrong_length = format("the block has {} characters, not {}", block.size(), spec.input.length);
    if (!spec.input.load_mode && block.find(word_separator) != block.npos)
      parts.wrong_length += "; it may be in load mode";
  }
  for (size_t at = 0; at < std::min(block.size(), spec.input.length); at += spec.record.length)
    parts.records.push_back(block.substr(at, spec.record.length));
  return parts;
}

void check_word_marks(const Specification& spec, const StoredBlock& block, const Deblocked& parts) {
  auto mark = block.word_marks.begin();
  for (const std::string_view record : parts.records) {
    const size_t start = record.data() - block.codes.data();
    for (; mark != block.word_marks.end() && *mark < start + record.size(); ++mark) {
      if (*mark == 0 || (*mark >= start && takes_word_mark(spec, *mark - start))) continue;
      fail("position {} of the block has a word mark, but starts no record, control field or character count",
           *mark + 1);
    }
  }
}

bool OutputArea::has_room(std::string_view record) const {
  if (spec_.output.factor > 0) return records_ < spec_.output.factor;
  return records_ == 0 || block_count_size + characters_ + record.size() <= spec_.output.length;
}

void OutputArea::add(std::string_view record) {
  if (!spec_.record.variable && record.size() != spec_.record.length)
    fail("a record has {} characters, not {}", record.size(), spec_.record.length);
  if (record.empty()) fail("a record is empty");
  if (spec_.output.factor == 0 &&
      (stated_length(spec_.record, record) != record.size() || record.size() > spec_.record.length)) {
    fail("a record of {} characters, whose count says {}, cannot go into blocks of records up to {}",
         record.size(), stated_length(spec_.record, record), spec_.record.length);
  }
  ++records_;
  characters_ += record.size();
  if (!spec_.output.load_mode) {
    data_ += record;
    return;
  }
  for (size_t i = 0; i < record.size(); ++i) {
    if (record[i] == word_separator)
      fail("position {} of a record is a word separator, which load mode would take for a word mark", i + 1);
    if (takes_word_mark(spec_, i)) data_ += word_separator;
    data_ += record[i];
  }
}

std::string OutputArea::take() {
  if (spec_.output.factor == 0) {
    std::string count = codes_of(format("{:04}", block_count_size + characters_));
    count.back() |= zones;
    data_.insert(0, count);
  }
  records_ = characters_ = 0;
  return std::exchange(data_, {});
}

}  // namespace galaxy::workers::merge
