// Only Jones's decks have a magic number. The other containers are known by the bits that they leave unused.
#include <algorithm>

#include "base/binary.h"
#include "media/bcd.h"
#include "media/recognition.h"
#include "media/tape_layout.h"

namespace galaxy::media {
namespace {

using namespace std::string_view_literals;

constexpr size_t window = 50 * card_columns;

// Whether the frames are cards as we write them, or of 84 columns, without one fault.
bool is_framed(std::string_view start, CardContainer container) {
  const bool binary = container == CardContainer::cbn;
  const size_t per_column = binary ? 2 : 1;
  for (size_t at = 0, end = 0; at < start.size(); at = end) {
    if ((byte_at(start, at) & frame_first) == 0) return false;
    for (end = at + 1; end < start.size() && (byte_at(start, end) & frame_first) == 0;) ++end;
    const std::string_view frames = start.substr(at, end - at);
    if (frames == p7b_mark) continue;
    const bool whole = frames.size() == card_columns * per_column || frames.size() == 84 * per_column;
    if (!whole && (end < window || at == 0)) return false;
    if (std::any_of(frames.begin(), frames.end(),
                    [binary](char c) { return c == 0 || has_odd_parity(c) != binary; }))
      return false;
  }
  return true;
}

// Whether `start` obeys the rules of the container that its name states.
bool fits(std::string_view start, CardContainer container) {
  if (container == CardContainer::cbn || container == CardContainer::bcd) return is_framed(start, container);
  if (start.size() % card_columns != 0) return false;
  if (container == CardContainer::ebcdic) return start.find_first_of("\n ") == start.npos;
  if (container != CardContainer::binary && container != CardContainer::pcd) return false;
  const bool binary = container == CardContainer::binary;
  for (size_t at = binary ? 0 : 1; at < start.size(); at += 2) {
    if ((byte_at(start, at) & (binary ? 0x0f : 0xf0)) != 0) return false;
  }
  return start.size() % (2 * card_columns) == 0;
}

// Cards that are filled with blanks, and have no line ends.
bool is_ascii_records(std::string_view start) {
  return start.size() > card_columns && start.size() % card_columns == 0 &&
         std::all_of(start.begin(), start.end(), [](char c) { return c >= ' ' && c <= '~'; }) &&
         start.substr(0, card_columns).find("   ") != start.npos;
}

std::optional<CardContainer> recognise_frames(std::string_view start) {
  if ((byte_at(start, 0) & frame_first) == 0) return std::nullopt;
  size_t frames = 0;
  size_t odd = 0;
  for (size_t i = 0; i < start.size(); ++i) {
    if (start[i] == p7b_mark[0]) continue;
    ++frames;
    odd += has_odd_parity(byte_at(start, i)) ? 1 : 0;
  }
  if (frames > 0 && odd * 20 >= frames * 19) return CardContainer::cbn;
  if (odd * 20 <= frames) return CardContainer::bcd;
  return std::nullopt;
}

// The two 160-byte forms leave four bits of each word unused. Wide text can too, but has no zero words, and
// in UTF-32 every other word is one.
std::optional<CardContainer> recognise_words(std::string_view start) {
  uint32_t used = 0;
  size_t blanks[2] = {};
  const size_t words = start.size() / 2;
  for (size_t i = 0; i < words; ++i) {
    const uint32_t word = little_endian(start.substr(2 * i, 2));
    used |= word;
    blanks[i % 2] += word == 0 ? 1 : 0;
  }
  const bool has_line_end = start.find("\n\0"sv) != start.npos || start.ends_with("\0\n"sv);
  const bool wide = blanks[0] + blanks[1] == 0 ? (used & 0xff) == 0 || (used & 0xff00) == 0
                                               : std::min(blanks[0], blanks[1]) == 0 && has_line_end;
  const bool plain = std::all_of(start.begin(), start.end(),
                                 [](char c) { return (c >= ' ' && c <= '~') || c == '\n' || c == '\r'; });
  if (words < card_columns / 2 || plain || (wide && has_line_end)) return std::nullopt;
  if ((used & 0x000f) == 0) return CardContainer::binary;
  if ((used & 0xf000) == 0 && start.find("\0\0"sv) != start.npos) return CardContainer::pcd;
  return std::nullopt;
}

}  // namespace

CardContainer recognise_cards(std::string_view start, std::string_view path) {
  start = start.substr(0, window);
  const auto by_name = card_container_for_path(path);
  if (by_name && !start.empty() && fits(start, *by_name)) return *by_name;
  for (const std::string_view mark : {"\xef\xbb\xbf"sv, "\xff\xfe"sv, "\xfe\xff"sv, "\0\0\xfe\xff"sv}) {
    if (start.starts_with(mark)) return CardContainer::text;
  }
  if (start.empty()) return CardContainer::text;
  if (start.size() == 3 || (start.size() > 3 && byte_at(start, 3) >= 0x80)) {
    if (start.starts_with("H80")) return CardContainer::h80;
    if (start.starts_with("H82")) return CardContainer::h82;
  }
  for (const CardContainer container : {CardContainer::cbn, CardContainer::bcd}) {
    if (is_framed(start, container)) return container;
  }
  const Encoding encoding = recognise_encoding(start);
  if (encoding == Encoding::ebcdic && start.size() >= 8 && !recognise_words(start))
    return CardContainer::ebcdic;
  if (const auto container = recognise_words(start)) return *container;
  if (is_ascii_records(start)) return CardContainer::ascii;
  // A few characters may have one parity by chance.
  const bool lines = encoding <= Encoding::wide && start.find('\n') != start.npos;
  if (lines && (encoding == Encoding::utf8 || (start.size() < card_columns && by_name != CardContainer::bcd)))
    return CardContainer::text;
  return recognise_frames(start).value_or(CardContainer::text);
}

CardContainer choose_card_container(ByteReader& input, std::string_view option) {
  const CardContainer container = recognise_cards(input.peek(window), input.name());
  // A deck in frames is a P7B tape too, and blank cards in binary pass for tape marks.
  if ((container == CardContainer::text || container == CardContainer::ebcdic) &&
      input.peek(window).find('\0') != std::string_view::npos && is_tape_image(input)) {
    fail("{} is a tape image, not a deck; 'galaxy tape extract --text' makes text of it", input.name());
  }
  const std::string_view start = input.peek(window);
  if (container == CardContainer::text) {
    // A zero byte is refused later, with its line.
    if (start.find('\0') == start.npos && looks_binary(start)) {
      fail("{} is neither text nor a known card image{}", input.name(),
           option.empty() ? "" : format("; {} names the container to try", option));
    }
  } else if (const auto disk = recognise_disk_image(input)) {
    fail("{} is {}, not a deck", input.name(), *disk);
  } else if (container != card_container_for_path(input.name()) && container != CardContainer::h80 &&
             container != CardContainer::h82) {
    const std::string_view again = input.peek(window);
    const bool either = fits(again, CardContainer::binary) && fits(again, CardContainer::pcd);
    const bool characters = container == CardContainer::ebcdic || container == CardContainer::ascii;
    speak_container(input, name_of(container), !characters && !either, option);
  }
  return container;
}

std::optional<CardContainer> card_container_for_path(std::string_view path) {
  const std::string extension = content_extension(path);
  if (extension == ".txt" || extension == ".text") return CardContainer::text;
  if (extension == ".bin" || extension == ".crd" || extension == ".cb") return CardContainer::binary;
  if (extension == ".cbn") return CardContainer::cbn;
  if (extension == ".bcd") return CardContainer::bcd;
  if (extension == ".h80") return CardContainer::h80;
  if (extension == ".h82") return CardContainer::h82;
  if (extension == ".ebc") return CardContainer::ebcdic;
  if (extension == ".pcd") return CardContainer::pcd;
  return std::nullopt;
}

}  // namespace galaxy::media
