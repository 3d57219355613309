// Looking through a job's processes for one that waits for the terminal, and for signs that it works instead.
#pragma once

#include <set>

#include "batcon/readiness.h"
#include "batcon/runner/terminal.h"

namespace galaxy {

class Survey {
 public:
  explicit Survey(const Terminal& terminal) : terminal_(terminal) {}

  // What runs now, apart from the shell, was left in the background and says nothing about the next command.
  void begin_command(pid_t shell);
  // Whether the process that last read a line from its first thread is reading again. It takes microseconds.
  bool is_reading_again() const;
  const Sighting& last_reader() const { return last_reader_; }
  // Nothing while input is on its way to the program.
  std::optional<Sighting> look();

 private:
  const Terminal& terminal_;
  std::set<pid_t> earlier_;
  Sighting last_reader_;
  Descriptor last_readers_call_;
};

}  // namespace galaxy
