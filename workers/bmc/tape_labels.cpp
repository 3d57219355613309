#include "workers/bmc/tape_labels.h"

#include "base/format.h"
#include "base/strings.h"
#include "workers/bmc/characters.h"

namespace galaxy::workers::bmc {
namespace {

constexpr size_t label_size = 14 * word_size;
constexpr std::string_view identifier = "GE  600 BTL ";

// Words count from 1, as in the manual.
std::string text_of(std::string_view characters, size_t first_word, size_t words = 1) {
  return gbcd().decode(characters.substr((first_word - 1) * word_size, words * word_size));
}

std::string field_of(std::string_view characters, size_t word) {
  return std::string(trim(text_of(characters, word)));
}

}  // namespace

std::optional<HeaderLabel> HeaderLabel::read(std::string_view characters) {
  if (characters.size() != label_size || text_of(characters, 1, 2) != identifier) return std::nullopt;
  return HeaderLabel{field_of(characters, 4),
                     field_of(characters, 5),
                     parse_integer(field_of(characters, 6)).value_or(1),
                     field_of(characters, 7),
                     parse_integer(field_of(characters, 8)).value_or(0),
                     std::string(trim_right(text_of(characters, 9, 2))),
                     text_of(characters, 5, 6).find_first_not_of('0') == std::string::npos};
}

std::string HeaderLabel::characters() const {
  const std::string file = partial ? std::string(6 * word_size, '0')
                                   : format(" {:5}  {:04} {:5}   {:03}{:12}", file_serial,
                                            reel_sequence % 10000, created, retention, name);
  return gbcd().encode(format("{}GALAXY {:5}{:60}", identifier, reel_serial, file));
}

std::optional<TrailerLabel> TrailerLabel::read(std::string_view characters) {
  if (characters.size() != label_size) return std::nullopt;
  const std::string kind = field_of(characters, 1);
  if (kind != "EOF" && kind != "EOR") return std::nullopt;
  return TrailerLabel{kind == "EOR", word_at(characters, 1), field_of(characters, 14)};
}

std::string TrailerLabel::characters() const {
  std::string label = gbcd().encode(end_of_reel ? " EOR  " : " EOF  ");
  append_word(label, block_count);
  return label + gbcd().encode(format("{:67}{:5}", "", next_serial));
}

bool TrailerLabel::counts(uint64_t blocks) const {
  return block_count == blocks || block_count == word_at(gbcd().encode(format("{:06}", blocks % 1000000)), 0);
}

std::string serial_text(std::string_view serial) {
  const auto number = parse_integer(serial);
  return number && *number >= 0 ? format("{:05}", *number % 100000) : std::string(serial.substr(0, 5));
}

}  // namespace galaxy::workers::bmc
