// The job's system command level: one bash, which keeps its state from line to line.
//
// Bash reads its commands from a pipe and reports each exit status on another. The terminal is only its
// programs' input, so no data line can be run as a command, and no output can pass for a prompt. After each
// command it writes down its state, from which another bash goes on if this one exits or is killed.
#pragma once

#include "batcon/runner/expander.h"
#include "batcon/runner/supervisor.h"
#include "batcon/runner/terminal.h"

namespace galaxy {

class Shell {
 public:
  struct Completion {
    int status = 0;
    bool shell_ended = false;
  };

  Shell(Supervisor& supervisor, Terminal& terminal) : supervisor_(supervisor), terminal_(terminal) {}

  // Bash's own messages will name `line`, unless it has been past there.
  void run(const std::string& command, size_t line);
  // Has another bash expand one word, with the state that this one had before its present command.
  Expander expand(const std::string& word, size_t line);
  // Lets the shell run its EXIT trap and end. Returns false if there is none to wait for.
  bool log_out();
  std::optional<Completion> completion();
  int descriptor() const { return statuses_.get(); }

 private:
  void start();
  std::string setup() const;
  std::string saved_state() const;
  Words environment() const;

  Supervisor& supervisor_;
  Terminal& terminal_;
  Descriptor commands_, statuses_, state_;
  std::string preamble_, reply_, tracing_;
  size_t line_ = 1;
  int last_status_ = 0;
};

}  // namespace galaxy
