// The 14-word labels of a standard system format tape (section IV).
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "workers/bmc/words.h"

namespace galaxy::workers::bmc {

struct HeaderLabel {
  std::string reel_serial;
  std::string file_serial;
  int64_t reel_sequence = 1;
  std::string created;  // yyddd
  int64_t retention = 0;
  std::string name;
  bool partial = false;  // It marks the end of the information on the tape.

  static std::optional<HeaderLabel> read(std::string_view characters);
  std::string characters() const;
};

struct TrailerLabel {
  bool end_of_reel = false;
  Word block_count = 0;
  std::string next_serial;

  static std::optional<TrailerLabel> read(std::string_view characters);
  std::string characters() const;
  // The count may be a binary word or six digits.
  bool counts(uint64_t blocks) const;
};

// Five characters; a number gets leading zeros.
std::string serial_text(std::string_view serial);

}  // namespace galaxy::workers::bmc
