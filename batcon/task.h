// What BATCON asks of a runner, on its standard input, and what the runner answers there.
#pragma once

#include "batcon/check.h"
#include "batcon/journal.h"

namespace galaxy {

enum class TaskKind { run, conclude, submit, cancel, errand, check };
inline Names names_of(TaskKind) {
  return "run conclude submit cancel errand check";
}

struct Task {
  TaskKind kind = TaskKind::run;
  std::string stem;
  Outcome verdict;    // What Slurm says became of the job.
  Words sbatch;       // Its path and options.
  Words environment;  // For Slurm's commands.
  std::string clusters;
  Duration timeout;
  std::optional<Errand> errand;
  std::string token;  // Of the attempt. A journal that has another is left alone.
  std::optional<Check> check;
  GALAXY_FIELDS(kind, stem, verdict, sbatch, environment, clusters, timeout, errand, token, check)
};

inline constexpr Duration notice_limit = minutes(10);

// A task is answered in one write: a check with its packed Findings, and any other with this.
inline constexpr std::string_view task_done = ".";
// From a runner that is not fit to run the job, and leaves.
inline constexpr std::string_view task_declined = "-";
inline constexpr size_t longest_answer = 16 << 10;

}  // namespace galaxy
