// One question to a cluster about all jobs, asked without blocking.
#pragma once

#include <set>

#include "batcon/slurm.h"
#include "batcon/streams/script_output.h"

namespace galaxy {

// Only what finds Slurm. Its commands take filters and options from many other variables.
Words slurm_environment();

class SlurmQuery {
 public:
  struct Question {
    std::set<std::string> users;
    Words forgotten;  // These numbers are looked for in the accounting database too, if there is one.
  };
  struct Answer {
    std::optional<SlurmJobs> jobs;  // Nothing if the controller did not answer.
    std::string complaint;
  };

  // `clusters` is empty for the default one.
  SlurmQuery(const std::string& clusters, const Question& question, Duration timeout);

  int descriptor() const { return output_.descriptor(); }
  // Nothing until it is complete.
  std::optional<Answer> read();

 private:
  ScriptOutput output_;
};

}  // namespace galaxy
