#include "workers/bmc/blocks.h"

#include "base/strings.h"

namespace galaxy::workers::bmc {
namespace {

constexpr Word half_word = 0777777;
constexpr Word end_of_file_mark = 017;
constexpr Word illegal_mark = 077;

}  // namespace

BlockForm BlockForm::of(const Parameters& parameters) {
  // BCD mode cannot record control words.
  const bool bcd = parameters.has("MBCD");
  return {static_cast<size_t>(parameters.number("B").value_or(standard_block_words)),
          static_cast<size_t>(parameters.number("F").value_or(0)),
          parameters.has("MIXL") || (bcd && !parameters.has("F")),
          !parameters.has("NSER") && !bcd,
          parameters.has("ASA9"),
          parameters.has("ASA9") || bcd ? std::optional(!bcd) : std::nullopt};
}

void BlockContent::read(const BlockForm& form, std::string_view characters) {
  records.clear();
  fault.clear();
  serial.reset();
  end_of_file = false;
  guessed_ascii = doubtful = 0;
  code = Abort::input_error;
  if (form.serials && !characters.empty()) {
    const Word control = word_at(characters, 0);
    serial = control >> 18;
    characters.remove_prefix(word_size);
    if ((control & half_word) > characters.size() / word_size) {
      fault = format(
          "the block's first word counts {} words, but {} follow (NSER reads blocks without that word)",
          control & half_word, characters.size() / word_size);
    }
    characters = characters.substr(0, (control & half_word) * word_size);
  }
  const size_t words = characters.size() / word_size;
  if (words > form.block_words)
    fault = format("the block has {} words, and the block size is {} (Bxxxx makes it larger)", words,
                   form.block_words);
  if (form.is_variable()) return read_variable(characters);
  const size_t size = form.mixed ? characters.size() : form.fixed_words * word_size;
  if (!form.mixed && characters.size() % size != 0 && fault.empty())
    fault = format("the block's {} words are not a whole number of records of {}", words, form.fixed_words);
  for (size_t at = 0; at < characters.size(); at += size) {
    const std::string_view record = characters.substr(at, size);
    const bool ascii = form.stated_ascii ? *form.stated_ascii : judge_.is_ascii(record);
    if (!form.stated_ascii && ascii) ++guessed_ascii;
    if (judge_.was_in_doubt()) ++doubtful;
    records.push_back({record, ascii ? Media::ascii : Media::bcd, false});
  }
}

void BlockContent::read_variable(std::string_view body) {
  for (size_t at = 0; at < body.size();) {
    const Word control = word_at(body.substr(at), 0);
    const size_t size = (control >> 18) * word_size;
    const Word mark = size == 0 ? control >> 12 & 077 : 0;
    at += word_size;
    if (mark == illegal_mark) fault = "ILLEGAL 77 FILE MARK";
    end_of_file = mark == end_of_file_mark;
    if (mark == illegal_mark || end_of_file) return;
    if (size > body.size() - at) {
      if (!fault.empty()) return;
      code = Abort::partition_record;
      fault = format(
          "record {} of the block counts {} words, but {} are left (Fxxx and MIXL read records without "
          "control words)",
          records.size() + 1, size / word_size, (body.size() - at) / word_size);
      return;
    }
    if (mark == 0) {
      records.push_back({body.substr(at, size), static_cast<Media>(control >> 6 & 077), true,
                         static_cast<uint8_t>(control & 077), static_cast<uint8_t>(control >> 16 & 3)});
    }
    at += size;
  }
}

bool BlockBuilder::has_room(size_t record_words) const {
  if (form_.mixed && !empty()) return false;
  return (form_.serials ? 1 : 0) + body_.size() / word_size + (form_.is_variable() ? 1 : 0) + record_words <=
         form_.block_words;
}

void BlockBuilder::add(const Record& record) {
  if (!has_room(record.words())) {
    abort_with(Abort::partition_record,
               "a record of {} words does not fit a block of {} (Bxxxx makes it larger)", record.words(),
               form_.block_words);
  }
  if (form_.is_variable()) {
    append_word(body_, Word{record.words()} << 18 | Word{record.last_word_used} << 16 |
                           static_cast<Word>(record.media) << 6 | record.report);
  }
  body_ += record.characters;
}

void BlockBuilder::add_end_of_file() {
  append_word(body_, end_of_file_mark << 12);
}

std::string BlockBuilder::take(uint64_t serial) {
  std::string block;
  if (form_.serials) append_word(block, serial % serial_modulus << 18 | body_.size() / word_size);
  block += body_;
  body_.clear();
  return block;
}

Record resized(Record record, size_t words, std::string& storage, bool& exact) {
  if (record.is_ascii()) {
    std::string text = ascii_of(record);
    exact = exact && trim_right(text).size() <= words * 4;
    text.resize(words * 4, ' ');
    record.characters = ascii_record(text, record.media, storage).characters;
    record.last_word_used = 0;
    return record;
  }
  const char filler = record.media == Media::binary_card ? 0 : gbcd_blank;
  exact = exact && record.characters.find_first_not_of(filler, words * word_size) == std::string_view::npos;
  storage = std::string(record.characters);
  storage.resize(words * word_size, filler);
  record.characters = storage;
  return record;
}

}  // namespace galaxy::workers::bmc
