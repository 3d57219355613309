// Gathers, as time passes, the evidence on whether the present command wants input.
#pragma once

#include "batcon/runner/survey.h"
#include "batcon/transcript.h"

namespace galaxy {

class Watch {
 public:
  Watch(const Terminal& terminal, Transcript& log) : survey_(terminal), log_(log) {}

  void begin_command(pid_t shell);
  // There has been output, or the terminal has replied.
  void note_activity();
  // Before data is typed.
  void note_answer();
  // The evidence that led to it cannot lead to another.
  void note_end_of_file();

  // A full look takes long, and is spared while output flows, unless the program is expected to be waiting.
  Readiness look(Need need);
  // As of the last look.
  const Evidence& evidence() const { return evidence_; }
  int64_t quiet_microseconds() const;

 private:
  void note_input();

  Survey survey_;
  Transcript& log_;
  Evidence evidence_;
  int64_t active_ = 0, answered_ = 0, sighted_ = 0, looked_ = 0, next_look_ = 0;  // In microseconds.
  bool listener_expected_ = false, prompt_used_ = false;
  std::string answered_prompt_;
  std::optional<Sighting> answered_unprompted_;
};

}  // namespace galaxy
