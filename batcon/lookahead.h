// What a running program may yet meet in the control file, before the next command for the shell.
#pragma once

#include <functional>

#include "batcon/control_file.h"

namespace galaxy {

class Lookahead {
 public:
  explicit Lookahead(const ControlFile& file) : file_(file) {}

  // The position of the first statement that is for the program, or is an @IF. Past the end if there is none.
  size_t next_of_note(size_t from);
  // Whether any path from here meets a line for the program. If none does, the program may as well end now,
  // so that @IF and the error labels see how it ended.
  bool needs_program(size_t from);
  // Whether an @AWAIT is certain to come before any test or input.
  bool awaits_next(size_t from);
  // The statements that may test the output before the next input.
  std::vector<const Statement*> tests_of_output(size_t from) const;

 private:
  // Follows every path, until `goes_on` says no to a statement's position, or a command ends it.
  void walk(size_t from, const std::function<bool(size_t)>& goes_on) const;

  const ControlFile& file_;
  // All in [plain_from_, plain_to_) lead straight to the same answer, which keeps long runs linear.
  size_t plain_from_ = 0, plain_to_ = 0, answer_ = 0;
};

}  // namespace galaxy
