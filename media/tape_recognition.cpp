// No tape container has a magic number, so each is known by the rules that its content obeys. They are tried
// from the one that chance is least likely to satisfy.
#include <algorithm>

#include "base/strings.h"
#include "media/bcd.h"
#include "media/recognition.h"
#include "media/tape_layout.h"

namespace galaxy::media {
namespace {

using namespace std::string_view_literals;

constexpr size_t window = 16384;
// More tape marks in a row than this are more likely the empty sectors of a disk.
constexpr size_t most_marks_in_a_row = 32;

enum class Evidence { none, some, proof };

// Proof is a record whose length stands at both ends.
Evidence simh_evidence(ByteReader& input, bool named) {
  size_t marks = 0;
  const auto weak = [&] { return named || marks <= most_marks_in_a_row ? Evidence::some : Evidence::none; };
  uint64_t at = 0;
  uint32_t word = 0;
  for (;; at += word == simh::half_gap ? 2 : 4) {
    const std::string_view ahead = input.peek(at + 4);
    if (ahead.size() < at + 4) return ahead.size() == at ? weak() : Evidence::none;
    word = little_endian(ahead.substr(at));
    if (word == simh::end_of_medium || at > longest_tape_record) return weak();
    if (word == 0) ++marks;
    if (word != 0 && word != simh::gap && word != simh::half_gap &&
        (simh::class_of(word) != simh::private_marker_class || at > 64)) {
      break;
    }
  }
  const size_t length = word & simh::length_mask;
  // Two marks over the start of a used image leave an empty tape, and any bytes behind it.
  const Evidence emptied =
      named && marks >= 2 && marks <= most_marks_in_a_row ? Evidence::some : Evidence::none;
  if (length > longest_tape_record) return emptied;
  const bool usual = simh::class_of(word) == 0 || simh::class_of(word) == simh::bad_class;
  if (!usual && length > window) return emptied;
  if (!input.size()) input.peek(at + length + 9);
  for (const size_t pad : {length % 2, size_t{0}}) {
    const std::string trailer = input.bytes_at(at + 4 + length + pad, 4);
    if (trailer.size() == 4 && little_endian(trailer) == word) return Evidence::proof;
  }
  return usual && length < (1 << 20) && marks <= most_marks_in_a_row ? Evidence::some : emptied;
}

// A record whose length stands at both ends, with its high byte first.
bool is_big_endian_simh(ByteReader& input) {
  const std::string_view start = input.peek(window);
  const size_t at = std::min(start.find_first_not_of('\0'), start.size()) / 4 * 4;
  const std::string word(start.substr(at, 4));
  const size_t length = big_endian(word) & ~simh::error_flag;
  if (word.size() < 4 || length == 0 || length > 0xffff) return false;
  if (!input.size()) input.peek(at + length + 9);
  return input.bytes_at(at + 4 + length, 4) == word ||
         input.bytes_at(at + 4 + length + length % 2, 4) == word;
}

// Proof is a header that points back at the one before it, or a file that ends with the first chunk.
Evidence aws_evidence(ByteReader& input) {
  const std::string first(input.peek(aws::header_size));
  if (first.size() < aws::header_size || !aws::is_header(first) || first[2] != 0 || first[3] != 0 ||
      (first[4] & (aws::first | aws::mark)) == 0) {
    return Evidence::none;
  }
  const size_t end = aws::header_size + little_endian(first.substr(0, 2));
  if (!input.size()) input.peek(end + aws::header_size);
  const std::string second = input.bytes_at(end - 1, 1 + aws::header_size);
  if (second.size() == 1) return Evidence::proof;
  const bool linked = second.size() > aws::header_size && aws::is_header(second.substr(1)) &&
                      second.substr(3, 2) == first.substr(0, 2);
  return linked ? Evidence::proof : Evidence::some;
}

// Proof is a chain of lengths that ends with the file. Equal lengths in a row suggest one that is cut short.
// Another container, cut short, can pass for one record of TPC; so where there is a `rival`, one is not
// enough.
Evidence tpc_evidence(ByteReader& input, bool rival, bool named,
                      uint32_t (*length_in)(std::string_view) = little_endian) {
  if (!input.size()) input.peek(16 * window);
  size_t repeats = 0;
  size_t records = 0;
  size_t marks = 0;
  size_t marks_in_a_row = 0;
  uint32_t previous = 0;
  for (uint64_t at = 0; repeats < 100;) {
    const std::string word = input.bytes_at(at, 3);
    const uint32_t length = length_in(word.substr(0, 2));
    const bool ends = word.empty() ? input.bytes_at(at - 1, 1).size() == 1 : word == "\xff\xff";
    if (ends && named) return Evidence::proof;
    if (ends && rival && records < 2 && marks < 2) return Evidence::none;
    if (ends) return records > 0 || at % 4 != 0 ? Evidence::proof : Evidence::none;
    if (word.size() < 2 || length == tpc::end_of_medium || at > (1 << 28)) break;
    ++(length != 0 ? records : marks);
    marks_in_a_row = length == 0 ? marks_in_a_row + 1 : 0;
    if (marks_in_a_row > most_marks_in_a_row && !named && repeats == 0) return Evidence::none;
    const bool filler = word.find_first_not_of(word[0]) == word.npos;
    if (length != 0 && length == previous && !filler) ++repeats;
    if (records == 0 && at > window) break;
    previous = length;
    at += 2 + length + length % 2;
  }
  return repeats > 0 || (named && !rival) ? Evidence::some : Evidence::none;
}

// Nearly every frame has the parity of the one before it in its record.
bool looks_like_p7b(std::string_view start, bool named) {
  if ((byte_at(start, 0) & frame_first) == 0) return false;
  // A frame with no bits leaves no trace on tape. Zeros here are the high bytes of a length.
  const auto zeros = static_cast<size_t>(std::count(start.begin(), start.end(), '\0'));
  if (!named &&
      (start.substr(1, 1) == "\0"sv || start.substr(0, 4).ends_with("\0\0"sv) || zeros * 2 > start.size()))
    return false;
  size_t pairs = 0;
  size_t agreeing = 0;
  for (size_t i = 1; i < start.size(); ++i) {
    if ((byte_at(start, i) & frame_first) != 0) continue;
    ++pairs;
    if (has_odd_parity(byte_at(start, i)) == has_odd_parity(byte_at(start, i - 1))) ++agreeing;
  }
  const auto marks = static_cast<size_t>(std::count(start.begin(), start.end(), p7b_mark[0]));
  return agreeing * 10 >= pairs * 9 && (named || (pairs + marks) * 2 >= start.size());
}

bool looks_like_1401_text(std::string_view start) {
  try {
    const std::string text = decode_text(start.substr(0, start.size() == window ? window - 4 : window), "");
    return std::all_of(text.begin(), text.end(), [](char c) {
      return c == '\n' || c == 'v' || (c >= ' ' && c < '`') || (c >= '{' && c <= '~');
    });
  } catch (const Error&) {
    return false;
  }
}

void refuse_packed(ByteReader& input) {
  constexpr std::pair<std::string_view, std::string_view> magic_numbers[] = {
      {"PK\x03\x04", "a ZIP archive"},
      {"7z\xbc\xaf\x27\x1c", "a 7-Zip archive"},
      {"Rar!\x1a\x07", "a RAR archive"},
      {"LZIP\x01", "compressed by lzip"},
      {"\x04\x22\x4d\x18", "compressed by lz4"}};
  const std::string_view start = input.peek(8);
  for (const auto& [magic, kind] : magic_numbers) {
    if (start.starts_with(magic)) fail("{} is {}; unpack it first", input.name(), kind);
  }
  if (starts_lzw(start))
    fail("{} is compressed by compress; unpack it first, as 'gzip -d' can", input.name());
}

}  // namespace

std::optional<RecognisedTape> recognise_tape(ByteReader& input) {
  const auto by_name = tape_container_for_path(input.name());
  if (input.peek(window).empty()) return RecognisedTape{by_name.value_or(TapeContainer::simh), false};
  if (is_big_endian_simh(input)) return RecognisedTape{TapeContainer::simh_be};
  const bool named_simh = by_name == TapeContainer::simh || by_name == TapeContainer::e11;
  const Evidence simh = simh_evidence(input, named_simh);
  if (simh == Evidence::proof) return RecognisedTape{TapeContainer::simh};
  const Evidence aws = aws_evidence(input);
  if (aws == Evidence::proof) return RecognisedTape{TapeContainer::aws};
  if (by_name == TapeContainer::p7b && looks_like_p7b(input.peek(window), true))
    return RecognisedTape{TapeContainer::p7b, false};
  if (recognise_disk_image(input)) return std::nullopt;
  const bool named_tpc = by_name == TapeContainer::tpc;
  const Evidence tpc = tpc_evidence(input, simh == Evidence::some || aws == Evidence::some, named_tpc);
  if (named_tpc && tpc == Evidence::proof) return RecognisedTape{TapeContainer::tpc, false};
  if (looks_like_1401_text(input.peek(window))) return RecognisedTape{TapeContainer::text, false};
  const Evidence reversed = tpc_evidence(input, true, false, big_endian);
  if (reversed > tpc && input.peek(window).find('\0') != std::string_view::npos &&
      (reversed == Evidence::proof || (simh == Evidence::none && aws == Evidence::none)) &&
      (named_tpc || !looks_like_p7b(input.peek(window), false)))
    return RecognisedTape{TapeContainer::tpc_be, false};
  if (named_tpc && tpc == Evidence::some) return RecognisedTape{TapeContainer::tpc, false};
  const std::string_view start = input.peek(window);
  // Where the lengths of TPC show no zero byte, they may as well be text or frames.
  const bool has_zero = start.find('\0') != start.npos;
  if (named_simh && simh == Evidence::some && start.starts_with("\0\0\0\0\0\0\0\0"sv))
    return RecognisedTape{TapeContainer::simh, false};
  if (tpc == Evidence::proof && has_zero && !(looks_like_p7b(start, false) && start.ends_with(p7b_mark))) {
    return RecognisedTape{TapeContainer::tpc, false};
  }
  if (looks_like_p7b(start, false)) return RecognisedTape{TapeContainer::p7b, false};
  if (tpc == Evidence::proof) return RecognisedTape{TapeContainer::tpc, false};
  if (aws == Evidence::some) return RecognisedTape{TapeContainer::aws, false};
  if (simh == Evidence::some) return RecognisedTape{TapeContainer::simh, false};
  if (tpc == Evidence::some) return RecognisedTape{TapeContainer::tpc, false};
  return std::nullopt;
}

TapeContainer choose_tape_container(ByteReader& input, std::string_view option) {
  refuse_packed(input);
  const auto recognised = recognise_tape(input);
  if (!recognised) {
    if (!input.damage().empty()) throw DamagedImage(input.damage());
    if (const auto disk = recognise_disk_image(input)) fail("{} is {}, not a tape", input.name(), *disk);
    fail(
        "{}: record 1, byte 0: this is no SIMH, E11, TPC, AWS, HET, P7B or 1401 text tape, or its start is "
        "damaged{}",
        input.name(), option.empty() ? "" : format("; {} names the container to try", option));
  }
  auto by_name = tape_container_for_path(input.name());
  if (by_name == TapeContainer::e11) by_name = TapeContainer::simh;
  if (by_name == TapeContainer::het) by_name = TapeContainer::aws;
  if (by_name != recognised->container && !input.peek(1).empty())
    speak_container(input, name_of(recognised->container), recognised->certain, option);
  return recognised->container;
}

bool is_tape_image(ByteReader& input) {
  const auto by_name = tape_container_for_path(input.name());
  const bool named = by_name && by_name != TapeContainer::text;
  if (!named && input.peek(8).find('\0') == std::string_view::npos) return false;
  const auto recognised = recognise_tape(input);
  input.trim();
  return recognised && recognised->container != TapeContainer::text && (named || recognised->certain);
}

std::optional<TapeContainer> tape_container_for_path(std::string_view path) {
  const std::string extension = content_extension(path);
  if (extension == ".tap" || extension == ".simh") return TapeContainer::simh;
  if (extension == ".e11") return TapeContainer::e11;
  if (extension == ".tpc") return TapeContainer::tpc;
  if (extension == ".aws") return TapeContainer::aws;
  if (extension == ".het") return TapeContainer::het;
  if (extension == ".p7b") return TapeContainer::p7b;
  if (extension == ".txt") return TapeContainer::text;
  return std::nullopt;
}

}  // namespace galaxy::media
