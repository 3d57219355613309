// A job's log file, at the start and the end of an attempt.
#pragma once

#include "batcon/runner/jobs.h"

namespace galaxy {

// Has this process give times in the zone of the job's submitter.
void use_zone_of(const Context& context);

Descriptor open_log(const Request& request, bool supersede);
// Empty if standard error goes to the log.
Descriptor open_error_file(const Request& request, bool supersede);
// Returns where this request's part begins.
int64_t begin_log(const Request& request, const Descriptor& log);

// Copies the log for the printer or deletes it, as the options say, and completes the outcome.
Outcome close_attempt(const Journal& journal, const Request& request, JobResult result,
                      const Descriptor& log);
// The same for an attempt whose runner has not ended it. The log is told the verdict, if it takes that at
// once.
Outcome close_abandoned_attempt(const Journal& journal, Request request, JobResult verdict);

// Adds to what `show` gives as the reason.
void add_remark(Outcome& outcome, const std::string& remark);

}  // namespace galaxy
