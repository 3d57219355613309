// What to say to Slurm, and what its answers mean.
#pragma once

#include <map>

#include "base/process.h"
#include "protocol/messages.h"

namespace galaxy {

// It holds the attempt's token. Slurm uses a number again, so a job is believed or cancelled only by this
// name.
std::string slurm_job_name(const Request& request);

struct SbatchDefaults {
  std::string partition, account;
  Words options;
  int64_t extra_time_percent = 10;
};
// All but the command to run. Users' text is only ever the value of one argument.
Words sbatch_words(const Request& request, const SbatchDefaults& defaults);
// What --clusters says among sbatch's options. Empty for the default cluster.
std::string clusters_among(const Words& options);

// As `sbatch --parsable` prints it: "7", or "7;annex" on another cluster than the default.
struct SlurmJobId {
  std::string number, cluster;
};
std::optional<SlurmJobId> parse_slurm_job_id(std::string_view text);

enum class SbatchAnswer {
  taken,
  refused,  // For something in this job.
  passing,  // For the state of the controller or the connection. Slurm may have the job all the same.
  unknown
};
SbatchAnswer class_of(const Captured& sbatch);
std::string complaint_of(const Captured& result);

struct SlurmJob {
  std::string state, reason;
  bool step_out_of_memory = false;
};
// By number and name.
using SlurmJobs = std::map<std::pair<std::string, std::string>, SlurmJob>;
// From lines of "ID|STATE|REASON|DERIVED EXIT CODE|NAME", in which a step follows its job. The last for a job
// counts.
SlurmJobs parse_slurm_jobs(std::string_view lines);

bool has_ended(const SlurmJob& job);
// For a job that has ended: the outcome, unless the runner's own stands.
std::optional<Outcome> verdict_on(const SlurmJob& job, const Outcome* runners);
// How an order ends a job that has not begun, if it does.
std::optional<Outcome> outcome_of_order(const Order& order);

// A job's environment on a node: its submitter's, with what Slurm and the site's prolog gave the runner
// there. Returns the names of the variables that came from the node.
Words adopt_node_environment(Words& environment, const Words& of_node, const std::string& job_directory);

}  // namespace galaxy
