#include "workers/cosy/deck.h"

#include <algorithm>

#include "base/strings.h"
#include "media/bcd.h"
#include "media/byte_stream.h"
#include "workers/cosy/diagnostic.h"

namespace galaxy::workers::cosy {
namespace {

using media::big_endian;
using media::card_columns;

constexpr uint32_t cosy_punches = 06005;
constexpr uint32_t last_card_punch = 00100;
constexpr size_t longest_record = card_columns + version_size;
constexpr size_t mp60_data_size = 112;

struct Scheme {
  uint8_t special;
  uint8_t end_of_card;  // The end of the deck and the end of a revision set follow it.
};
constexpr Scheme mp60{0x80, 0x81};
constexpr Scheme cdc3300{012, 075};

void compress(std::string_view record, std::string& codes) {
  while (!record.empty()) {
    const size_t blanks = std::min(record.find_first_not_of(' '), record.size());
    if (blanks >= 2) {
      codes += {static_cast<char>(mp60.special), static_cast<char>(blanks)};
    } else {
      codes += record[0];
      if (media::byte_at(record, 0) == mp60.special) codes += '\0';
    }
    record.remove_prefix(std::max<size_t>(blanks, 1));
  }
  codes += {static_cast<char>(mp60.special), static_cast<char>(mp60.end_of_card)};
}

std::string data_of(std::string_view card, Format kind) {
  if (kind == Format::mp60) return std::string(card.substr(card_size - mp60_data_size));
  std::string codes;
  const media::Card punched = card_of(card);
  for (size_t i = 4; i < card_columns; ++i)
    codes += {static_cast<char>(punched.columns[i] >> 6), static_cast<char>(punched.columns[i] & 077)};
  return codes;
}

std::string without_blanks(std::string_view text) {
  return std::string(text.substr(0, text.find_last_not_of(' ') + 1));
}

SourceCard split_record(std::string_view record) {
  return {without_blanks(record.substr(0, card_columns)),
          without_blanks(record.substr(std::min(record.size(), card_columns)))};
}

}  // namespace

std::optional<SourceCard> source_card(std::string_view line) {
  const std::string text = without_blanks(line);
  if (text.size() <= card_columns) return SourceCard{text};
  const bool is_record = text.size() == 92 && text[80] == ' ' && text.substr(85, 2) == "  " &&
                         (text.substr(87) == "  ***" || std::all_of(text.begin() + 87, text.end(), is_digit));
  return is_record ? std::optional(split_record(text.substr(0, 80) + text.substr(81, version_size)))
                   : std::nullopt;
}

std::string ascii_record(const SourceCard& card, std::string_view sequence) {
  std::string record = card.text;
  record.resize(card_columns + 1, ' ');
  record += card.version;
  record.resize(92 - sequence.size(), ' ');
  return record.append(sequence);
}

bool is_deck_name(std::string_view name) {
  return !name.empty() && name.size() <= name_size && std::all_of(name.begin(), name.end(), is_alphanumeric);
}

std::optional<Identifier> Identifier::parse(std::string_view card) {
  if (card.empty() || is_blank(card[0]) || card.find("COSY/") == card.npos) return std::nullopt;
  std::vector<std::string> words = split_words(card.substr(0, card_columns));
  if (words.size() < 2 || words[1] != "COSY/" || !is_deck_name(words[0])) return std::nullopt;
  Identifier identifier{to_upper(words[0])};
  if (words.back() == "A" || words.back() == "M") {
    identifier.format = static_cast<Format>(words.back()[0]);
    words.pop_back();
  }
  if (words.size() == 2) return identifier;
  if (words.size() > 3 || words[2].size() > 2 || !std::all_of(words[2].begin(), words[2].end(), is_digit))
    return std::nullopt;
  identifier.edition = static_cast<int>(*parse_integer(words[2]));
  return identifier;
}

std::string Identifier::card() const {
  return galaxy::format("{:9}{:10}{:20}{}", name, "COSY/", edition ? galaxy::format("{:02}", *edition) : "",
                        static_cast<char>(format));
}

uint32_t checksum_of(std::string_view bytes) {
  uint32_t sum = 0;
  for (size_t at = 0; at < bytes.size(); at += 4) sum += big_endian(bytes.substr(at, 4));
  return -sum;
}

bool has_cosy_punches(std::string_view card) {
  return card.size() >= card_size && (big_endian(card.substr(0, 2)) >> 4 & 07607) == cosy_punches;
}

CardControl control_of(std::string_view card, Format kind) {
  const uint32_t first = big_endian(card.substr(0, 4));
  const bool last = (first >> 20 & last_card_punch) != 0;
  if (kind == Format::mp60) return {first & 0xfffff, last, has_cosy_punches(card) && checksum_of(card) == 0};
  // In one's complement, sums are taken modulo 2^24 - 1. The checksum may be the sum or its complement.
  constexpr uint64_t modulus = 0xffffff;
  uint64_t sum = 0;
  for (size_t at = 0; at < card_size; at += 3) sum += at == 3 ? 0 : big_endian(card.substr(at, 3));
  const uint64_t checksum = big_endian(card.substr(3, 3));
  return {(first >> 23 & 7) << 12 | (first >> 8 & 07777), last,
          has_cosy_punches(card) && ((sum + checksum) % modulus == 0 || sum % modulus == checksum % modulus)};
}

void Packer::add(const SourceCard& card) {
  std::string record = card.text;
  if (!card.version.empty()) record.append(card_columns - record.size(), ' ').append(card.version);
  compress(record, codes_);
  ++count_;
}

std::string Packer::finish() {
  std::string codes = std::move(codes_);
  codes += {static_cast<char>(mp60.special), static_cast<char>(mp60.end_of_card + 1)};
  const size_t count = (codes.size() + mp60_data_size - 1) / mp60_data_size;
  codes.resize(count * mp60_data_size);
  std::string cards;
  cards.reserve(count * card_size);
  for (uint32_t number = 1; number <= count; ++number) {
    const std::string_view data =
        std::string_view(codes).substr((number - 1) * mp60_data_size, mp60_data_size);
    const uint32_t first = (cosy_punches | (number == count ? last_card_punch : 0)) << 20 | number;
    media::append_big_endian(cards, first, 4);
    media::append_big_endian(cards, checksum_of(data) - first, 4);
    cards += data;
  }
  return cards;
}

Source unpack(const Deck& deck, std::string_view lun, std::string_view place) {
  const Format kind = deck.identifier.format;
  const Scheme scheme = kind == Format::mp60 ? mp60 : cdc3300;
  const auto character = [kind](uint8_t code) {
    return kind == Format::mp60 ? static_cast<char>(code) : media::cdc_glyphs[code];
  };
  Source source;
  std::string record;
  bool escaped = false;
  for (size_t at = 0; at < deck.cards.size(); at += card_size) {
    for (const uint8_t code : data_of(std::string_view(deck.cards).substr(at, card_size), kind)) {
      if (!std::exchange(escaped, false)) {
        escaped = code == scheme.special;
        if (!escaped) record += character(code);
      } else if (code == 0) {
        record += character(scheme.special);
      } else if (code < scheme.end_of_card || code > scheme.end_of_card + 2) {
        record.append(code, ' ');
      } else {
        if (code == scheme.end_of_card || !record.empty())
          source.push_back(split_record(std::exchange(record, {})));
        if (code == scheme.end_of_card + 1) return source;
      }
      if (record.size() > longest_record || source.size() > most_source_cards) {
        throw Diagnostic(
            format("COMPRESSED CARD {:05} EXPANDS TO TOO MANY ASCII CHARACTERS", at / card_size + 1),
            format("{}: a deck has at most {} records of {} characters", place, most_source_cards,
                   longest_record));
      }
    }
  }
  throw Diagnostic(format("UNEXPECTED END-OF-FILE ON {}", lun),
                   format("{}: the last card of {} has no end-of-deck code", place, deck.identifier.name));
}

std::string bytes_of(const media::Card& card) {
  std::string bytes;
  for (size_t i = 0; i < card_columns; i += 2)
    media::append_big_endian(bytes, card.columns[i] << 12 | card.columns[i + 1], 3);
  return bytes;
}

media::Card card_of(std::string_view bytes) {
  media::Card card;
  for (size_t i = 0; i < card_columns; ++i)
    card.columns[i] =
        static_cast<media::Column>(big_endian(bytes.substr(i / 2 * 3, 3)) >> (i % 2 == 0 ? 12 : 0) & 07777);
  return card;
}

}  // namespace galaxy::workers::cosy
