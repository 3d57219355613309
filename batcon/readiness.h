// Whether a program wants input, from what the kernel shows and what the program has printed.
//
// A program that watches the terminal may be working all the same. It then gets data only when it has also
// prompted and fallen silent, and end-of-file only when it has come back to where it last took data.
#pragma once

#include <string>
#include <string_view>

#include "base/time.h"
#include "batcon/control_file.h"

namespace galaxy {

// Why a program may not be waiting for the terminal. Later ones weigh more.
enum class Doubt {
  none,
  other_process,  // Another process of the command is at work.
  long_timer,     // It waits for the terminal alone, with a time limit that a person could meet.
  timer,
  other_thread,
  far_end,  // It watches a connection, a device or a file too.
  hidden,   // /proc does not show it, as with a set-user-ID program.
  busy,     // Its first thread does not listen, and another computes.
  polling,  // Nobody waits, but a read of the terminal would return at once.
  stopped,  // It used the terminal from the background.
  nobody_listens
};

// Of the terminal that the program reads, which is a relay's own if there is one.
struct Sighting {
  Doubt doubt = Doubt::nobody_listens;
  int64_t listener = 0;  // A thread's id.
  bool line_mode = true;
  bool relayed = false;
  bool first_thread_reads = false;  // Or waits for nothing but the terminal.
  bool single = false;              // Its process has no other thread, and it watches nothing else.
  bool operator==(const Sighting&) const = default;

  // It then takes data in its own time, whatever its helpers do.
  bool reads_lines_itself() const {
    return line_mode && first_thread_reads && doubt < Doubt::far_end && doubt != Doubt::timer &&
           doubt != Doubt::long_timer;
  }
};

enum class Prompt {
  none,
  possible,  // A finished line that ends in a colon, or a full screen.
  likely,
  familiar  // The program has taken data after one like it.
};

// `output` is the end of what the program has printed since its last input.
Prompt prompt_in(std::string_view output, std::string_view answered_prompt);
// Its last line that is not blank.
std::string_view last_line(std::string_view output);

struct Evidence {
  Sighting sighting;
  Prompt prompt = Prompt::none;
  bool takes_unprompted = false;  // It was last given data in the same sighting, without a prompt.
  bool has_prompted = false;      // For data other than a password.
  bool has_printed = false;       // Since its last input.
  Duration quiet;                 // Since the last output or input.
  Duration steady;                // Since the sighting changed.
};

// What would be done if the program wanted input. A question is only looked at, by @IF.
enum class Need { data, question, end_of_file };
// Only a program that is proven to wait is ever interrupted.
enum class Readiness { none, likely, proven };
Readiness judge(Need need, const Evidence& evidence);

// What to say of a wait that lasts.
struct Explanation {
  std::string reason;
  bool has_sign = false;  // That the program cares for the terminal.
  bool may_want_input = false;
  std::string advice;  // The line that would help, once it is time to tell the log.
};
// `next` waits for the program. Without it, the command on `command_line` is to end.
Explanation explain_wait(const Evidence& evidence, const Statement* next, size_t command_line,
                         Duration waited);

}  // namespace galaxy
