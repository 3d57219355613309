// What to say to Slurm, and what its answers mean.
#pragma once

#include <map>

#include "base/process.h"
#include "protocol/messages.h"

namespace galaxy {

// It holds the attempt's token, by which the job is found again.
std::string slurm_job_name(const Request& request);

struct SbatchDefaults {
  std::string partition, account;
  Words options;
  int64_t extra_time_percent = 10;
};
// All but the command to run. Users' text is only ever the value of one argument.
Words sbatch_words(const Request& request, const SbatchDefaults& defaults);
// Whether sbatch's complaint is of a kind that goes away.
bool is_passing_slurm_fault(std::string_view errors);
std::string complaint_of(const Captured& result);

struct SlurmJob {
  std::string state, reason;
};
// By job id, from lines of "ID|STATE|REASON".
std::map<std::string, SlurmJob> parse_slurm_jobs(std::string_view lines);

bool has_ended(const SlurmJob& job);
// For a job that has ended: the outcome, unless the runner's own stands.
std::optional<Outcome> verdict_on(const SlurmJob& job, const Outcome* runners);
// How an order ends a job that has not begun, if it does.
std::optional<Outcome> outcome_of_order(const Order& order);

}  // namespace galaxy
