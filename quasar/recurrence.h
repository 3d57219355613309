// Jobs that wait again after each run.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

// Sets when a job that is given --every or --cron next runs. Throws Error for a schedule that cannot be
// kept.
void begin_series(const Switches& switches, Request& request, Time time);
// Clears what counts for one run alone, and sets a recurring job's time. It serves rerun too.
void begin_run(Request& request, Time time);

// A run has ended in this state, so the job waits for its next.
void end_recurring_run(Queues& queues, Request& request, State state, const std::string& reason);

}  // namespace galaxy
