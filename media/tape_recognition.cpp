// No tape container has a magic number, so each is known by the rules that its content obeys. They are tried
// from the one that chance is least likely to satisfy.
#include <algorithm>

#include "base/path.h"
#include "base/strings.h"
#include "media/bcd.h"
#include "media/tape.h"
#include "media/tape_layout.h"

namespace galaxy::media {
namespace {

using namespace std::string_view_literals;

constexpr size_t window = 16384;

enum class Evidence { none, some, proof };

// Proof is a record whose length stands at both ends.
Evidence simh_evidence(ByteReader& input) {
  uint64_t at = 0;
  uint32_t word = 0;
  for (;; at += word == simh::half_gap ? 2 : 4) {
    const std::string_view ahead = input.peek(at + 4);
    if (ahead.size() < at + 4) return ahead.size() == at ? Evidence::some : Evidence::none;
    word = little_endian(ahead.substr(at));
    if (word == simh::end_of_medium || at > longest_tape_record) return Evidence::some;
    if (word != 0 && word != simh::gap && word != simh::half_gap &&
        (simh::class_of(word) != simh::private_marker_class || at > 64)) {
      break;
    }
  }
  const size_t length = word & simh::length_mask;
  if (length > longest_tape_record) return Evidence::none;
  const bool usual = simh::class_of(word) == 0 || simh::class_of(word) == simh::bad_class;
  if (!usual && length > window) return Evidence::none;
  if (!input.size()) input.peek(at + length + 9);
  for (const size_t pad : {length % 2, size_t{0}}) {
    const std::string trailer = input.bytes_at(at + 4 + length + pad, 4);
    if (trailer.size() == 4 && little_endian(trailer) == word) return Evidence::proof;
  }
  return usual && length < (1 << 20) ? Evidence::some : Evidence::none;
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
Evidence tpc_evidence(ByteReader& input, bool rival) {
  if (!input.size()) input.peek(16 * window);
  size_t repeats = 0;
  size_t records = 0;
  size_t marks = 0;
  uint32_t previous = 0;
  for (uint64_t at = 0; repeats < 100;) {
    const std::string word = input.bytes_at(at, 3);
    const uint32_t length = little_endian(word.substr(0, 2));
    const bool ends = word.empty() ? input.bytes_at(at - 1, 1).size() == 1 : word == "\xff\xff";
    if (ends && rival && records < 2 && marks < 2) return Evidence::none;
    if (ends) return records > 0 || at % 4 != 0 ? Evidence::proof : Evidence::none;
    if (word.size() < 2 || length == tpc::end_of_medium || at > (1 << 28)) break;
    ++(length != 0 ? records : marks);
    if (length != 0 && length == previous) ++repeats;
    if (records == 0 && at > window) break;
    previous = length;
    at += 2 + length + length % 2;
  }
  return repeats > 0 ? Evidence::some : Evidence::none;
}

// Nearly every frame has the parity of the one before it in its record.
bool looks_like_p7b(std::string_view start) {
  if ((byte_at(start, 0) & frame_first) == 0) return false;
  // A frame with no bits leaves no trace on tape. Zeros here are the high bytes of a length.
  if (start.substr(1, 1) == "\0"sv || start.substr(0, 4).ends_with("\0\0"sv)) return false;
  size_t pairs = 0;
  size_t agreeing = 0;
  for (size_t i = 1; i < start.size(); ++i) {
    if ((byte_at(start, i) & frame_first) != 0) continue;
    ++pairs;
    if (has_odd_parity(byte_at(start, i)) == has_odd_parity(byte_at(start, i - 1))) ++agreeing;
  }
  const auto marks = static_cast<size_t>(std::count(start.begin(), start.end(), p7b_mark[0]));
  return agreeing * 10 >= pairs * 9 && (pairs + marks) * 2 >= start.size();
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

}  // namespace

std::optional<RecognisedTape> recognise_tape(ByteReader& input) {
  if (input.peek(window).empty()) return RecognisedTape{TapeContainer::simh, false};
  const Evidence simh = simh_evidence(input);
  if (simh == Evidence::proof) return RecognisedTape{TapeContainer::simh};
  const Evidence aws = aws_evidence(input);
  if (aws == Evidence::proof) return RecognisedTape{TapeContainer::aws};
  if (looks_like_1401_text(input.peek(window))) return RecognisedTape{TapeContainer::text, false};
  const Evidence tpc = tpc_evidence(input, simh == Evidence::some || aws == Evidence::some);
  const std::string_view start = input.peek(window);
  // Where the lengths of TPC show no zero byte, they may as well be text or frames.
  const bool has_zero = start.find('\0') != start.npos;
  if (tpc == Evidence::proof && has_zero && !(looks_like_p7b(start) && start.ends_with(p7b_mark))) {
    return RecognisedTape{TapeContainer::tpc, false};
  }
  if (looks_like_p7b(start)) return RecognisedTape{TapeContainer::p7b, false};
  if (tpc == Evidence::proof) return RecognisedTape{TapeContainer::tpc, false};
  if (aws == Evidence::some) return RecognisedTape{TapeContainer::aws, false};
  if (simh == Evidence::some) return RecognisedTape{TapeContainer::simh, false};
  if (tpc == Evidence::some) return RecognisedTape{TapeContainer::tpc, false};
  return std::nullopt;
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
  const std::string extension = file_extension(path);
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
