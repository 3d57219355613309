// The constants of the tape containers, for their reader, writer and recogniser.
#pragma once

#include <cstdint>
#include <string_view>

namespace galaxy::media {

namespace simh {
inline constexpr uint32_t end_of_medium = 0xffffffff;
inline constexpr uint32_t gap = 0xfffffffe;
inline constexpr uint32_t half_gap = 0xfffeffff;
inline constexpr uint32_t length_mask = 0x0fffffff;
inline constexpr uint32_t error_flag = 0x80000000;
inline constexpr uint32_t private_marker_class = 0x7;
inline constexpr uint32_t bad_class = 0x8;
inline constexpr uint32_t marker_class = 0xf;

constexpr uint32_t class_of(uint32_t word) {
  return word >> 28;
}
}  // namespace simh

namespace tpc {
inline constexpr uint32_t end_of_medium = 0xffff;
}

namespace aws {
inline constexpr size_t header_size = 6;
inline constexpr size_t longest_chunk = 0xffff;
inline constexpr uint8_t first = 0x80;
inline constexpr uint8_t mark = 0x40;
inline constexpr uint8_t last = 0x20;
inline constexpr uint8_t zlib = 0x01;
inline constexpr uint8_t bzip2 = 0x02;
inline constexpr uint8_t bus_tech_zlib = 0x80;  // In the second flag byte.

constexpr bool is_header(std::string_view header) {
  const auto flags = static_cast<uint8_t>(header[4]);
  if ((header[5] & ~bus_tech_zlib & 0xff) != 0) return false;
  if ((flags & mark) != 0) return header[0] == 0 && header[1] == 0 && (flags & 0x1f) == 0;
  return (flags & 0x1c) == 0 && (flags & (zlib | bzip2)) != (zlib | bzip2);
}
}  // namespace aws

inline constexpr std::string_view p7b_mark = "\x8f";

}  // namespace galaxy::media
