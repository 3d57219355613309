// Running one job of either kind into its log. Both end every process of the job before they return.
#pragma once

#include "batcon/runner/supervisor.h"

namespace galaxy {

struct JobResult {
  Outcome outcome;
  bool purge = false;
};

JobResult run_control_file(Supervisor& supervisor, int log);
// A command, a shell line or a script. `errors` is its standard error.
JobResult run_plain_job(Supervisor& supervisor, int log, int errors, const Journal& journal);
// /bin/bash, or on a system without it, the first bash on the job's PATH.
std::string find_bash(const Supervisor& supervisor);

// Says in the log that the attempt ended with no runner there to say so.
void log_verdict(const Request& request, const Outcome& verdict, int log);

}  // namespace galaxy
