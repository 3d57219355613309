// The six-bit codes: their glyphs in code order, and how they stand on 7-track tape and on cards.
#pragma once

#include <bit>
#include <cstdint>
#include <string>
#include <string_view>

namespace galaxy::media {

inline constexpr std::string_view gbcd_glyphs =
    "0123456789[#@:>? ABCDEFGHI&.](<\\^JKLMNOPQR-$*);'+/STUVWXYZ_,%=\"!";
// As SIMH spells them now, and as it once did.
inline constexpr std::string_view ibm1401_glyphs =
    " 1234567890#@:>{^/STUVWXYZ|,%~\\\"-JKLMNOPQR!$*];_&ABCDEFGHI?.)[<}";
inline constexpr std::string_view ibm1401_old_glyphs =
    " 1234567890#@:>(^/STUVWXYZ',%=\\+-JKLMNOPQR!$*];_&ABCDEFGHI?.)[<\"";
// The internal code of the CDC 3000 series.
inline constexpr std::string_view cdc_glyphs =
    "0123456789:=\"@%[+ABCDEFGHI<.)\\^;-JKLMNOPQR!$*'?> /STUVWXYZ],(_#&";

// Even parity cannot record code 00, so a blank is 20 on tape.
inline constexpr uint8_t tape_blank = 020;
inline constexpr uint8_t tape_mark_code = 017;

// Between the internal code of CDC and Honeywell machines' kind (zero is 00, A is 21) and tape BCD. It is its
// own inverse.
constexpr uint8_t cdc_tape_code(uint8_t code) {
  if (code == 0 || code == 012) return code ^ 012;
  return (code & 020) != 0 ? code ^ 040 : code;
}

// A 7-track frame holds six bits of data and a parity bit. P7B adds a bit for the first frame of a record.
inline constexpr uint8_t frame_data = 0x3f;
inline constexpr uint8_t frame_parity = 0x40;
inline constexpr uint8_t frame_first = 0x80;

constexpr bool has_odd_parity(uint8_t frame) {
  return (std::popcount(static_cast<uint8_t>(frame & ~frame_first)) & 1) != 0;
}

constexpr uint8_t with_parity(uint8_t code, bool odd) {
  return has_odd_parity(code) == odd ? code : code | frame_parity;
}

// Puts the bare codes of frames that have kept their parity bits in `codes`. Returns how many frames differ
// from the parity of most. Bytes that are no frames stay as they are.
inline size_t strip_parity(std::string_view frames, std::string& codes) {
  codes = frames;
  size_t odd = 0;
  uint8_t bits = 0;
  for (const char frame : frames) bits |= static_cast<uint8_t>(frame);
  if ((bits & (frame_first | frame_parity)) != frame_parity) return 0;
  for (char& code : codes) {
    odd += has_odd_parity(code) ? 1 : 0;
    code &= frame_data;
  }
  return odd * 2 > frames.size() ? frames.size() - odd : odd;
}

}  // namespace galaxy::media
