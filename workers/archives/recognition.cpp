#include "workers/archives/recognition.h"

#include <algorithm>

#include "base/strings.h"
#include "media/compressed_stream.h"
#include "workers/archives/dec_records.h"

namespace galaxy::workers::archives {
namespace {

using media::byte_at;

constexpr size_t sample_bytes = 64 << 10;
constexpr size_t sample_blocks = 128;

bool is_octal(char c) {
  return c >= '0' && c <= '7';
}

bool is_hexadecimal(char c) {
  return is_digit(c) || (c >= 'a' && c <= 'f') || (c >= 'A' && c <= 'F');
}

// A block of an unload: two descriptors, and a header that gives a key of 8 bytes and data of 256.
bool starts_directory(std::string_view block) {
  return block.size() >= 284 && media::big_endian(block.substr(0, 4)) == block.size() << 16 &&
         media::big_endian(block.substr(4, 4)) == (block.size() - 4) << 16 &&
         media::big_endian(block.substr(17, 3)) == 0x080100;
}

size_t record_bytes(const DecFormat& layout) {
  return layout.record_words * bytes_in_word;
}

std::optional<ArchiveKind> kind_by_first_bytes(std::string_view start) {
  if (starts_xmit(start)) return ArchiveKind::xmit;
  if (starts_tar_header(start)) return ArchiveKind::tar;
  if (starts_cpio_header(start)) return ArchiveKind::cpio;
  return std::nullopt;
}

}  // namespace

std::string_view description_of(ArchiveKind kind) {
  constexpr std::string_view descriptions[] = {"TOPS-20 DUMPER archive",
                                               "TOPS-10 BACKUP archive",
                                               "IEBCOPY unload",
                                               "XMIT file",
                                               "tar archive",
                                               "cpio archive"};
  return descriptions[static_cast<size_t>(kind)];
}

bool starts_tar_header(std::string_view bytes) {
  constexpr size_t checksum_at = 148;
  constexpr size_t checksum_size = 8;
  if (bytes.size() < tar_header_size ||
      (!is_octal(bytes[checksum_at + 3]) && !is_octal(bytes[checksum_at + 4])) || bytes[0] == '\0')
    return false;
  std::string_view field = trim_left(bytes.substr(checksum_at, checksum_size));
  const auto stated = parse_integer(take_while(field, is_octal), 8);
  // Some systems summed the bytes as signed.
  int64_t sum = 0;
  int64_t signed_sum = 0;
  for (size_t i = 0; i < tar_header_size; ++i) {
    const char c = i - checksum_at < checksum_size ? ' ' : bytes[i];
    sum += static_cast<uint8_t>(c);
    signed_sum += static_cast<int8_t>(c);
  }
  return (stated == sum || stated == signed_sum) && bytes.substr(0, tar_header_size).find('\0') != bytes.npos;
}

bool starts_cpio_header(std::string_view bytes) {
  const auto is_all = [bytes](size_t size, bool (*wanted)(char)) {
    return bytes.size() > size && std::all_of(bytes.begin(), bytes.begin() + size, wanted);
  };
  const auto has_name = [bytes](size_t at, size_t size) {
    return size > 1 && bytes.substr(at, size).find('\0') == size - 1;
  };
  if (bytes.starts_with("070707"))
    return is_all(76, is_octal) && has_name(76, *parse_integer(bytes.substr(59, 6), 8));
  if (bytes.starts_with("070701") || bytes.starts_with("070702"))
    return is_all(110, is_hexadecimal) && has_name(110, *parse_integer(bytes.substr(94, 8), 16));
  constexpr size_t binary_size = 26;
  if (bytes.size() <= binary_size || is_control(bytes[binary_size])) return false;
  if (bytes.starts_with("\xc7\x71")) return has_name(binary_size, media::little_endian(bytes.substr(20, 2)));
  return bytes.starts_with("\x71\xc7") && has_name(binary_size, media::big_endian(bytes.substr(20, 2)));
}

bool starts_xmit(std::string_view bytes) {
  return bytes.size() >= 8 && (byte_at(bytes, 1) & 0xa0) == 0xa0 &&
         bytes.substr(2, 6) == "\xc9\xd5\xd4\xd9\xf0\xf1";
}

bool starts_iebcopy(std::string_view record) {
  return record.size() >= 28 && record.substr(1, 3) == "\xca\x6d\x0f";
}

std::optional<ArchiveKind> bare_archive_kind(media::ByteReader& input) {
  const std::string_view start = input.peek(4096);
  if (has_dec_record(dumper_format, start.substr(0, record_bytes(dumper_format)))) return ArchiveKind::dumper;
  if (has_dec_record(backup_format, start.substr(0, record_bytes(backup_format)))) return ArchiveKind::backup;
  if (const auto kind = kind_by_first_bytes(start)) return kind;
  // Its first header may be damaged.
  const bool says_tar = start.substr(std::min<size_t>(257, start.size())).starts_with("ustar") ||
                        media::content_extension(input.name()) == ".tar";
  return says_tar && !media::is_tape_image(input) ? std::optional(ArchiveKind::tar) : std::nullopt;
}

size_t bare_archive_block_size(media::ByteReader& input) {
  const auto kind = bare_archive_kind(input);
  if (kind == ArchiveKind::dumper || kind == ArchiveKind::backup)
    return record_bytes(kind == ArchiveKind::dumper ? dumper_format : backup_format);
  return kind || media::starts_lzw(input.peek(3)) ? 20 * tar_header_size : 0;
}

Sample::Sample(const Blocks& blocks) {
  for (std::optional<Block> block; !is_full() && (block = blocks());) add(*block);
}

bool Sample::is_full() const {
  return bytes_ >= sample_bytes || held_.size() >= sample_blocks;
}

void Sample::add(const Block& block) {
  held_.push_back({std::string(block.data), block});
  bytes_ += block.data.size();
}

std::string Sample::start() const {
  std::string bytes;
  for (const Held& held : held_) bytes.append(held.data, 0, sample_bytes);
  return bytes;
}

void Sample::drop(size_t bytes) {
  for (Held& held : held_) {
    const size_t count = std::min(bytes, held.data.size());
    held.data.erase(0, count);
    bytes -= count;
  }
}

std::optional<Block> Sample::next() {
  if (held_.empty()) return std::nullopt;
  given_ = std::move(held_.front());
  held_.pop_front();
  given_.block.data = given_.data;
  return given_.block;
}

bool Sample::is_damaged() const {
  return std::any_of(held_.begin(), held_.end(),
                     [](const Held& held) { return held.block.bad || held.block.after_gap; });
}

bool Sample::is_compressed() const {
  return !held_.empty() && (media::starts_lzw(held_[0].data) || media::recognise_compression(held_[0].data));
}

std::optional<ArchiveKind> Sample::kind() const {
  constexpr size_t descriptors = 8;
  const std::string bytes = start();
  if (const auto kind = kind_by_first_bytes(bytes)) return kind;
  if (bytes.size() > descriptors && media::big_endian(bytes.substr(0, 2)) <= held_[0].data.size() &&
      starts_iebcopy(std::string_view(bytes).substr(descriptors)))
    return ArchiveKind::iebcopy;
  for (const Held& held : held_) {
    if (starts_directory(held.data)) return ArchiveKind::iebcopy;
    if (has_dec_record(dumper_format, held.data)) return ArchiveKind::dumper;
    if (has_dec_record(backup_format, held.data)) return ArchiveKind::backup;
  }
  for (size_t at = 0; at < bytes.size(); at += tar_header_size) {
    if (starts_tar_header(std::string_view(bytes).substr(at))) return ArchiveKind::tar;
  }
  return std::nullopt;
}

std::optional<ArchiveKind> Sample::kind_inside() const {
  if (!is_compressed()) return kind();
  const std::string bytes = start();
  try {
    return kind_by_first_bytes(media::unpacked(media::ByteReader(bytes, ""), 4096).peek(4096));
  } catch (const Error&) {
    return std::nullopt;
  }
}

}  // namespace galaxy::workers::archives
