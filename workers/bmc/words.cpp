#include "workers/bmc/words.h"

#include <endian.h>

#include <algorithm>

#include "base/strings.h"
#include "media/bcd.h"
#include "media/byte_stream.h"
#include "media/translate.h"

namespace galaxy::workers::bmc {
namespace {

using media::byte_at;

constexpr Word word_mask = (Word{1} << 36) - 1;
constexpr char ascii_filler = 0177;

uint32_t nine_bits_at(std::string_view characters, size_t index) {
  return word_at(characters, index / 4) >> (27 - 9 * (index % 4)) & 0777;
}

void append_nine_bit(std::string& characters, std::string_view text, char filler) {
  for (size_t at = 0; at < text.size(); at += 4) {
    Word word = 0;
    for (size_t i = at; i < at + 4; ++i)
      word = word << 9 | static_cast<uint8_t>(i < text.size() ? text[i] : filler);
    append_word(characters, word);
  }
}

// A character has the tape code of its punches. 2-8 has none, and takes the one that zero leaves free.
media::ByteTable bcd_table(bool to_tape) {
  media::ByteTable table{};
  for (uint8_t code = 0; code < 64; ++code) {
    const uint8_t frame = media::bcd_of_punches(media::gbcd_punches(code)).value_or(0);
    if (to_tape) table[code] = frame;
    for (size_t high = 0; high < 256 && !to_tape; high += 64) table[high | frame] = code;
  }
  return table;
}

void unpack_nine_track(std::string_view bytes, std::string& characters) {
  characters.resize(bytes.size() * 4 / 3);
  char* out = characters.data();
  size_t at = 0;
  for (; at + 3 <= bytes.size(); at += 3, out += 4) {
    const uint32_t bits = byte_at(bytes, at) << 16 | byte_at(bytes, at + 1) << 8 | byte_at(bytes, at + 2);
    const uint32_t four =
        htobe32((bits << 6 & 0x3f000000) | (bits << 4 & 0x3f0000) | (bits << 2 & 0x3f00) | (bits & 0x3f));
    std::memcpy(out, &four, 4);
  }
  const size_t rest = bytes.size() - at;
  const uint32_t bits = media::big_endian(bytes.substr(at)) << 8 * (3 - rest);
  for (size_t i = 0; i < rest; ++i) out[i] = static_cast<char>(bits >> (18 - 6 * i) & 077);
}

void pack_nine_track(std::string_view characters, std::string& bytes) {
  bytes.resize((characters.size() + 3) / 4 * 3);
  for (size_t at = 0, out = 0; at < characters.size(); at += 4) {
    uint32_t bits = 0;
    for (size_t i = at; i < at + 4; ++i)
      bits = bits << 6 | (i < characters.size() ? byte_at(characters, i) : 0);
    for (const int shift : {16, 8, 0}) bytes[out++] = static_cast<char>(bits >> shift);
  }
  bytes.resize((characters.size() * 6 + 7) / 8);
}

}  // namespace

void append_word(std::string& characters, Word word) {
  for (int shift = 30; shift >= 0; shift -= 6) characters += static_cast<char>(word >> shift & 077);
}

void fill_last_word(std::string& characters, char filler) {
  characters.resize((characters.size() + word_size - 1) / word_size * word_size, filler);
}

std::string ascii_of(const Record& record) {
  std::string text(record.words() * 4, '\0');
  for (size_t i = 0; i < text.size(); ++i) text[i] = static_cast<char>(nine_bits_at(record.characters, i));
  if (record.last_word_used > 0 && !text.empty()) text.resize(text.size() - 4 + record.last_word_used);
  return text;
}

Record ascii_record(std::string_view text, Media media, std::string& storage) {
  storage.clear();
  append_nine_bit(storage, text, ascii_filler);
  return {.characters = storage, .media = media, .last_word_used = static_cast<uint8_t>(text.size() % 4)};
}

// Blanks and most letters of GBCD give nine-bit values past ASCII, and zeros give control characters.
bool CharacterSetJudge::is_ascii(std::string_view characters) {
  in_doubt_ = false;
  const size_t count = characters.size() / word_size * 4;
  size_t controls = 0;
  for (size_t i = 0; i < count; ++i) {
    const uint32_t value = nine_bits_at(characters, i);
    if (value > 0177) {
      last_sure_ = false;
      return false;
    }
    if (value < ' ' && (value < '\t' || value > '\r')) ++controls;
  }
  // Digits, capitals and blanks are what GBCD that could pass for ASCII is made of.
  const bool plain_gbcd = std::all_of(characters.begin(), characters.end(), [](char code) {
    return is_alphanumeric(media::gbcd_glyphs[code]) || code == gbcd_blank;
  });
  if (controls == 0 && !plain_gbcd && count >= 12) return *(last_sure_ = true);
  const bool ascii = last_sure_.value_or(controls == 0 && !plain_gbcd);
  in_doubt_ = ascii || controls == 0;
  return ascii;
}

std::string card_characters(const media::Card& card) {
  std::string characters;
  for (const media::Column column : card.columns)
    characters += {static_cast<char>(column >> 6), static_cast<char>(column & 077)};
  fill_last_word(characters, 0);
  return characters;
}

media::Card card_of(std::string_view characters) {
  media::Card card;
  for (size_t i = 0; i < std::min(characters.size() / 2, media::card_columns); ++i) {
    card.columns[i] = static_cast<media::Column>(characters[2 * i] << 6 | characters[2 * i + 1]);
  }
  return card;
}

// Honeywell's own simulator was unsure that the last carry is dropped, so either sum is good.
bool checksum_holds(std::string_view card) {
  Word sum = word_at(card, 0);
  for (size_t i = 2; i < 24; ++i) sum = (sum & word_mask) + (sum >> 36) + word_at(card, i);
  return word_at(card, 1) == (sum & word_mask) || word_at(card, 1) == (sum & word_mask) + (sum >> 36);
}

void unpack_words(Packing packing, std::string_view bytes, std::string& characters) {
  static const media::ByteTable from_tape = bcd_table(false);
  if (packing == Packing::nine_track) {
    unpack_nine_track(bytes, characters);
  } else if (packing == Packing::asa9) {
    characters.clear();
    append_nine_bit(characters, bytes, ' ');
  } else {
    characters = bytes;
    if (packing == Packing::bcd) media::translate(from_tape, bytes, characters.data());
    for (char& frame : characters) frame &= media::frame_data;
  }
  fill_last_word(characters, packing == Packing::bcd ? gbcd_blank : 0);
}

bool pack_words(Packing packing, std::string_view characters, std::string& bytes) {
  static const media::ByteTable to_tape = bcd_table(true);
  if (packing == Packing::nine_track) {
    pack_nine_track(characters, bytes);
  } else if (packing == Packing::asa9) {
    bytes = ascii_of({characters});
    for (size_t i = 0; i < bytes.size(); ++i) {
      if (nine_bits_at(characters, i) > 0377) return false;
    }
  } else {
    bytes = characters;
    if (packing == Packing::bcd) media::translate(to_tape, characters, bytes.data());
  }
  return true;
}

}  // namespace galaxy::workers::bmc
