// Typing at a job's terminal, and saying so in the log.
#pragma once

#include "batcon/interpreter.h"
#include "batcon/runner/terminal.h"

namespace galaxy {

class Keyboard {
 public:
  Keyboard(Terminal& terminal, Transcript& log) : terminal_(terminal), log_(log) {}

  void type(const Session::Input& input);
  // Types the terminal's replies, and more of a long line, as far as the time has come. Says whether it did.
  bool catch_up();
  bool is_behind() const { return !untyped_.empty(); }
  void give_up() { untyped_.clear(); }

 private:
  void type_next_piece();

  Terminal& terminal_;
  Transcript& log_;
  std::string untyped_;
};

}  // namespace galaxy
