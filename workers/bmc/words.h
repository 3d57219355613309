// 36-bit words. They are held as six-bit characters, one to a byte, leftmost first.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include <optional>
#include "media/punch_code.h"

namespace galaxy::workers::bmc {

using Word = uint64_t;

inline constexpr size_t word_size = 6;
inline constexpr char gbcd_blank = 020;
inline constexpr size_t bcd_card_words = 14;
inline constexpr size_t binary_card_words = 27;
inline constexpr size_t standard_block_words = 320;

constexpr Word word_at(std::string_view characters, size_t index) {
  Word word = 0;
  for (size_t i = 0; i < word_size; ++i)
    word = word << 6 | static_cast<uint8_t>(characters[index * word_size + i]);
  return word;
}
void append_word(std::string& characters, Word word);
void fill_last_word(std::string& characters, char filler);

enum class Media : uint8_t {
  bcd = 0,
  binary_card = 1,
  bcd_card = 2,
  bcd_print = 3,
  ascii = 6,
  ascii_print = 7
};

struct Record {
  std::string_view characters;
  Media media = Media::bcd;
  bool has_media = true;  // False for fixed and mixed records, whose `media` is only bcd or ascii.
  uint8_t report = 0;
  uint8_t last_word_used = 0;  // Of four ASCII characters; 0 means all.

  size_t words() const { return characters.size() / word_size; }
  bool is_ascii() const { return media == Media::ascii || media == Media::ascii_print; }
  bool is_print_line() const { return media == Media::bcd_print || media == Media::ascii_print; }
};

// Four nine-bit characters to a word.
std::string ascii_of(const Record& record);
Record ascii_record(std::string_view text, Media media, std::string& storage);

// Tells ASCII from GBCD in the records of one file, where they have no media code. A record that could be
// either is taken to be like the last one that could not.
class CharacterSetJudge {
 public:
  bool is_ascii(std::string_view characters);
  // Whether that answer was a guess between two readings.
  bool was_in_doubt() const { return in_doubt_; }

 private:
  std::optional<bool> last_sure_;
  bool in_doubt_ = false;
};

std::string card_characters(const media::Card& card);
media::Card card_of(std::string_view characters);
// Whether word 2 of a binary card is the sum of words 1 and 3 to 24.
bool checksum_holds(std::string_view card);

enum class Packing {
  nine_track,   // Two words in nine bytes.
  seven_track,  // A frame a character.
  bcd,          // The same, in IBM's tape code.
  asa9,         // A byte for each nine bits.
};

void unpack_words(Packing packing, std::string_view bytes, std::string& characters);
// Returns whether every bit found room.
bool pack_words(Packing packing, std::string_view characters, std::string& bytes);

}  // namespace galaxy::workers::bmc
