// Chapter 4 of the manual: what becomes of each statement of a control file.
#pragma once

#include "batcon/control_file.h"
#include "batcon/transcript.h"
#include "protocol/messages.h"

namespace galaxy {

// The job, as the interpreter sees it.
class Session {
 public:
  // Why the job has stopped for the interpreter.
  struct Halt {
    enum class Kind { system_level, wants_input, time_limit, aborted };
    Kind kind = Kind::system_level;
    int status = 0;       // Of the command that has ended.
    bool exited = false;  // It was the shell's `exit`.
    bool forced = false;  // It would not end on end-of-file.
    std::string message;  // For a time limit or an abort.
  };

  virtual ~Session() = default;
  // Each lets the job run until it next halts.
  virtual Halt run(const Statement& command) = 0;
  virtual Halt send(std::string_view shown, std::string_view data) = 0;
  // Until system level: by end-of-file, unless `interrupt`, and then by force.
  virtual Halt leave_program(bool interrupt) = 0;
  // Gives the extra time, if that has not been done before.
  virtual bool extend_time() = 0;
  virtual void checkpoint(const std::string& label) = 0;
  // A halt if the wait for an answer was cut short.
  virtual std::optional<Halt> tell_operator(const std::string& text, bool wait) = 0;
};

struct Entrance {
  std::string label;
  int64_t line = 0;
};

// The outcome is `succeeded`, `failed` or `requeued`.
Outcome interpret(const ControlFile& file, const Entrance& entrance, Session& session, Transcript& log);

}  // namespace galaxy
