// The halts of figure 7 that an operator can resume.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "base/program.h"

namespace galaxy::workers::merge {

enum class Halt {
  later_output_header_unreadable = 1,
  trailer_unreadable = 2,
  header_unreadable = 3,
  later_output_retained = 8,
  block_count = 9,
  change_tape = 10,
  later_header_wrong = 11,
  out_of_sequence = 13,
  correct_block = 15,
  change_dump_tape = 16,
  wrong_length = 17,
  output_header_unreadable = 18,
  output_retained = 19,
  header_wrong = 20,
};

class Halts {
 public:
  // Each of `answers` is HALT=ANSWER, from --answer.
  explicit Halts(const Words& answers);

  // Returns if the operator goes on. Throws an Error if they stop, or if there is nobody to ask.
  void pause(Halt halt, const std::string& message);
  // The same where another tape may be mounted instead. Returns its path.
  std::optional<std::string> pause_or_mount(Halt halt, const std::string& message);
  // The path of the next reel of `unit`.
  std::string next_reel(Halt halt, const std::string& message, char unit);
  // At halt 15: "continue", "drop" or a correction.
  std::string correction(const std::string& message);
  bool is_answered(Halt halt) const { return answers_.contains(halt); }

 private:
  std::string choose(Halt halt, const std::string& message, const Words& choices);

  std::map<Halt, std::string> answers_;
};

}  // namespace galaxy::workers::merge
