// Packed and zoned decimal numbers, read into digits. No value passes through a float.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "media/byte_stream.h"

namespace galaxy::workers {

// COBOL's limit is 38, and a packed field may have a half-byte to spare.
inline constexpr size_t most_digits = 39;

struct Digits {
  char text[most_digits + 1];  // With any leading zeros.
  size_t size = 0;
  bool negative = false;

  // Without them, and so empty for zero.
  std::string_view significant() const {
    size_t first = 0;
    while (first < size && text[first] == '0') ++first;
    return {text + first, size - first};
  }
};

// These return whether the bytes are such a number. They may hold no more than most_digits, and at least one.

inline bool read_half_bytes(std::string_view bytes, Digits& digits) {
  unsigned carries = 0;  // Adding 6 carries out of a half-byte that is no digit.
  char* out = digits.text;
  for (const char byte : bytes) {
    const unsigned high = static_cast<uint8_t>(byte) >> 4;
    const unsigned low = byte & 0xfU;
    carries |= (high + 6) | (low + 6);
    *out++ = static_cast<char>('0' + high);
    *out++ = static_cast<char>('0' + low);
  }
  digits.size = 2 * bytes.size();
  digits.negative = false;
  return (carries & 0x10) == 0;
}

inline bool read_packed(std::string_view bytes, Digits& digits) {
  const bool is_sound = read_half_bytes(bytes.substr(0, bytes.size() - 1), digits);
  const unsigned last = static_cast<uint8_t>(bytes.back()) >> 4;
  const unsigned sign = bytes.back() & 0xfU;
  digits.text[digits.size++] = static_cast<char>('0' + last);
  digits.negative = sign == 0xb || sign == 0xd;
  return is_sound && last <= 9 && sign >= 0xa;
}

// The digit that shares its byte with the sign, or else -1. In ASCII the sign is GnuCOBOL's, from p to y, or
// the letter that EBCDIC's byte is translated to.
inline int signed_digit(uint8_t code, bool is_ebcdic, bool& negative) {
  if (is_ebcdic) {
    negative = code >> 4 == 0xd || code >> 4 == 0xb;
    return code >= 0xa0 && (code & 0xf) <= 9 ? code & 0xf : -1;
  }
  if (code >= '0' && code <= '9') return code - '0';
  const size_t position = std::string_view("{ABCDEFGHI}JKLMNOPQRpqrstuvwxy").find(static_cast<char>(code));
  negative = position >= 10;
  return position == std::string_view::npos ? -1 : static_cast<int>(position % 10);
}

// The byte at `sign_at` may carry a sign; none does if that is past the end.
inline bool read_zoned(std::string_view bytes, bool is_ebcdic, size_t sign_at, Digits& digits) {
  const unsigned zero = is_ebcdic ? 0xf0 : '0';
  bool is_sound = true;
  digits.negative = false;
  digits.size = bytes.size();
  for (size_t i = 0; i < bytes.size(); ++i) {
    const uint8_t code = media::byte_at(bytes, i);
    const unsigned digit = i == sign_at ? signed_digit(code, is_ebcdic, digits.negative) : code - zero;
    is_sound &= digit <= 9;
    digits.text[i] = static_cast<char>('0' + digit);
  }
  return is_sound;
}

// X'12345C', for a message.
inline std::string hexadecimal(std::string_view bytes, size_t most = 40) {
  std::string text = "X'";
  for (const char byte : bytes.substr(0, most)) {
    text += "0123456789ABCDEF"[static_cast<uint8_t>(byte) >> 4];
    text += "0123456789ABCDEF"[byte & 0xf];
  }
  return text + (bytes.size() > most ? "...'" : "'");
}

}  // namespace galaxy::workers
