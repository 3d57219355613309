// Compression, disk images and character sets.
#include "media/recognition.h"

#include <algorithm>
#include <bitset>

#include "base/path.h"
#include "base/strings.h"
#include "media/bcd.h"

namespace galaxy::media {
namespace {

using namespace std::string_view_literals;

constexpr size_t sample_size = 4000;

template <class Wanted>
size_t count_bytes(std::string_view bytes, Wanted wanted) {
  return std::count_if(bytes.begin(), bytes.end(), [&](char c) { return wanted(static_cast<uint8_t>(c)); });
}

// The blank, letters, digits, and the punctuation that the code pages share.
bool is_common_ebcdic(uint8_t code) {
  const int digit = code & 0x0f;
  if (code >= 0xf0) return digit <= 9;
  if (code >= 0x80) return digit >= 1 && digit <= 9 && (code & 0xf0) != 0xb0;
  return code >= 0x40 && (digit >= 0x0a || (digit == 0 && code != 0x70) || code == 0x61);
}

bool is_utf8_but_for_its_end(std::string_view sample) {
  for (size_t cut = 0; cut < 4 && cut * 16 <= sample.size(); ++cut) {
    if (is_utf8(sample.substr(0, sample.size() - cut))) return true;
  }
  return false;
}

bool is_wide(std::string_view sample) {
  if (sample.starts_with("\xff\xfe") || sample.starts_with("\xfe\xff") ||
      sample.starts_with("\0\0\xfe\xff"sv))
    return true;
  size_t zeros[2] = {};
  for (size_t i = 0; i < sample.size(); ++i) zeros[i % 2] += sample[i] == 0 ? 1 : 0;
  return std::min(zeros[0], zeros[1]) == 0 && (zeros[0] + zeros[1]) * 5 >= sample.size() * 2 &&
         sample.find('\n') != sample.npos;
}

// Text in ASCII has one parity only by chance, and only if it has few different characters. The blank of a
// BCD tape, with its parity bit, is ASCII's P.
bool is_frames(std::string_view sample, size_t controls) {
  const size_t odd = count_bytes(sample, has_odd_parity);
  if (sample.size() < 6 || std::min(odd, sample.size() - odd) * 50 > sample.size()) return false;
  std::bitset<256> seen;
  for (const char c : sample) seen.set(static_cast<uint8_t>(c));
  return seen.count() > 1 && (controls > 0 || seen.count() >= 14 || sample.ends_with("PPPP"));
}

}  // namespace

std::optional<StreamCompression> recognise_compression(std::string_view start) {
  if (start.starts_with("\x1f\x8b\x08")) return StreamCompression::gzip;
  if (start.starts_with("\xfd\x37zXZ\0"sv)) return StreamCompression::xz;
  // pzstd starts with a frame that is to be skipped.
  if (start.starts_with("\x28\xb5\x2f\xfd") || start.starts_with("\x50\x2a\x4d\x18"))
    return StreamCompression::zstd;
  if (start.size() >= longest_magic_number && start.starts_with("BZh") && is_digit(start[3]) &&
      (start.substr(4, 6) == "1AY&SY" || start.substr(4, 6) == "\x17\x72\x45\x38\x50\x90")) {
    return StreamCompression::bzip2;
  }
  return std::nullopt;
}

std::optional<StreamCompression> recognise_compression(ByteReader& input) {
  const std::string start(input.peek(longest_magic_number));
  const auto method = recognise_compression(start);
  if (method != StreamCompression::gzip || !input.size()) return method;
  const std::string word = start.substr(0, 4);
  const bool is_length = input.bytes_at(little_endian(word) + uint64_t{4}, 5).find(word) != std::string::npos;
  return is_length && word.ends_with('\0') && !compression_for_path(input.name()) ? std::nullopt : method;
}

// The third byte has a flag and the longest code, of 12 to 16 bits.
bool starts_lzw(std::string_view start) {
  return start.size() > 2 && start.starts_with("\x1f\x9d") && byte_at(start, 2) >= 0x8c &&
         byte_at(start, 2) <= 0x90;
}

std::optional<StreamCompression> compression_for_path(std::string_view path) {
  const std::string extension = file_extension(path);
  if (extension == ".gz") return StreamCompression::gzip;
  if (extension == ".bz2") return StreamCompression::bzip2;
  if (extension == ".xz") return StreamCompression::xz;
  if (extension == ".zst" || extension == ".zstd") return StreamCompression::zstd;
  return std::nullopt;
}

std::string_view without_compression_suffix(std::string_view path) {
  return compression_for_path(path) ? path.substr(0, path.rfind('.')) : path;
}

std::string content_extension(std::string_view path) {
  return file_extension(without_compression_suffix(path));
}

std::optional<std::string> recognise_disk_image(ByteReader& input) {
  struct Signature {
    size_t offset;
    std::string_view bytes;
    std::string_view kind;
  };
  constexpr Signature signatures[] = {{0, "CKD_P370", "a Hercules"},     {0, "CKD_C370", "a Hercules"},
                                      {0, "FBA_C370", "a Hercules"},     {0, "QFI\xfb", "a QEMU"},
                                      {0, "conectix", "a VHD"},          {32769, "CD001", "an ISO 9660"},
                                      {1008, "DECFILE11", "a Files-11"}, {1008, "DECRT11A", "an RT-11"},
                                      {510, "\x55\xaa", "a PC"},         {1080, "\x53\xef", "a Linux"}};
  const std::string_view start = input.peek(36 << 10);
  const bool whole_sectors = input.size().value_or(start.size()) % 512 == 0;
  for (const auto& [offset, bytes, kind] : signatures) {
    if (offset < start.size() && start.substr(offset).starts_with(bytes) &&
        (bytes.size() > 2 || whole_sectors) && start.find('\0') != start.npos)
      return format("{} disk image", kind);
  }
  return std::nullopt;
}

void speak_container(const ByteReader& input, std::string_view container, bool certain,
                     std::string_view option) {
  if (input.is_in_memory()) return;
  const std::string text =
      format("{} is read as {}, by its content; {}{}an extension can state the container", input.name(),
             container, option, option.empty() ? "" : " or ");
  certain ? report_once('[', text + "]") : report_once('%', text);
}

std::string_view description_of(Encoding encoding) {
  constexpr std::string_view descriptions[] = {
      "ASCII",  "UTF-8",         "an 8-bit set such as Latin-1",   "UTF-16 or UTF-32",
      "EBCDIC", "six-bit codes", "six-bit codes with parity bits", "binary data"};
  return descriptions[static_cast<size_t>(encoding)];
}

Encoding recognise_encoding(std::string_view sample) {
  sample = sample.substr(0, sample_size);
  if (is_wide(sample)) return Encoding::wide;
  const size_t size = sample.size();
  const size_t high = count_bytes(sample, [](uint8_t c) { return c >= 0x80; });
  const size_t controls = count_bytes(sample, [](uint8_t c) { return c < ' ' && (c < '\t' || c > '\r'); });
  const size_t zeros = count_bytes(sample, [](uint8_t c) { return c == 0; });
  const size_t ebcdic_blanks = count_bytes(sample, [](uint8_t c) { return c == 0x40; });
  if (controls > zeros && count_bytes(sample, [](uint8_t c) { return c > frame_data; }) == 0)
    return Encoding::six_bit;
  if (high == 0 && ebcdic_blanks * 2 <= size && is_frames(sample, controls - zeros)) return Encoding::frames;
  const bool utf8 = high > 0 && is_utf8_but_for_its_end(sample);
  const size_t ascii_blanks = count_bytes(sample, [](uint8_t c) { return c == ' ' || c == '\n'; });
  // Packed and binary fields may take up much of a record, but a short sample must be all text.
  const size_t common = count_bytes(sample, is_common_ebcdic);
  if (!utf8 && (high + ebcdic_blanks) * 3 > size && ascii_blanks * 4 <= (high > 0 ? ebcdic_blanks : 0) &&
      (size < 40 ? common * 10 >= size * 8 : common * 20 >= size * 11)) {
    return Encoding::ebcdic;
  }
  const size_t padding = size - (sample.find_last_not_of('\0') + 1);
  if ((controls - padding) * 25 > size) return Encoding::unknown;
  return high == 0 ? Encoding::ascii : utf8 ? Encoding::utf8 : Encoding::eight_bit;
}

const Charset& usual_charset(Encoding encoding) {
  if (encoding == Encoding::six_bit || encoding == Encoding::frames) return Charset::named("1401");
  return Charset::named(encoding == Encoding::ebcdic ? "ebcdic" : "ascii");
}

std::optional<std::string> recognise_other_than_text(ByteReader& input) {
  if (is_tape_image(input) && !input.peek(1).empty())
    return "a tape image; 'galaxy tape extract --text' makes text of it";
  const std::string_view start = input.peek(sample_size);
  const CardContainer container = recognise_cards(start, input.name());
  if (container == CardContainer::ebcdic)
    return "in EBCDIC; 'galaxy cards convert' makes text of lines or 80-byte cards, and iconv of anything "
           "else";
  const bool blank = start.find_first_not_of('\0') == start.npos;
  if (container != CardContainer::text && container != CardContainer::ascii && !blank)
    return "a card image; 'galaxy cards convert' makes text of it";
  return std::nullopt;
}

TextReader text_lines(ByteReader& input) {
  if (const auto other = recognise_other_than_text(input))
    fail("{} is not text: it is {}", input.name(), *other);
  return input.lines();
}

}  // namespace galaxy::media
