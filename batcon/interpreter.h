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
    enum class Kind { system_level, wants_input, time_limit, aborted, running };
    Kind kind = Kind::system_level;
    int status = 0;       // Of the command that has ended.
    bool exited = false;  // It was the shell's `exit`.
    bool forced = false;  // It would not end on end-of-file.
    std::string message;  // For a time limit or an abort.
  };
  struct Input {
    std::string shown, keys;
    bool enter = true, hidden = false;
  };
  // An answer's words, as the job's bash has expanded them.
  struct Expansion {
    std::optional<Halt> halt;  // If it was cut short.
    int status = 0;
    std::string value;
  };
  enum class Leaving {
    out_of_data,  // By end-of-file, and by force only if the program is proven to want more.
    interrupt,
    overdue  // An @AWAIT's time has run out, so it is ended though it works.
  };

  virtual ~Session() = default;
  // These two return at once.
  virtual void start(const Statement& command) = 0;
  virtual void type(const Input& input) = 0;
  // Until the program wants input or has ended. `next` is the statement that waits for that.
  virtual Halt wait_for_program(const Statement& next) = 0;
  // Until the output holds the statement's pattern or its span has passed, and then the program is `running`.
  virtual Halt wait_for_text(const Statement& await) = 0;
  // Until system level.
  virtual Halt leave_program(Leaving leaving) = 0;
  virtual Expansion expand(const Statement& answer) = 0;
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
