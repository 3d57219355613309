// One question to Slurm about all jobs, asked without blocking.
#pragma once

#include "batcon/slurm.h"
#include "batcon/streams/script_output.h"

namespace galaxy {

class SlurmQuery {
 public:
  struct Answer {
    std::optional<std::map<std::string, SlurmJob>> jobs;  // Nothing if the controller did not answer.
    std::string complaint;
  };

  // `forgotten` are looked for in the accounting database too, if there is one.
  SlurmQuery(const Words& users, const Words& forgotten, Duration timeout);

  int descriptor() const { return output_.descriptor(); }
  // Nothing until it is complete.
  std::optional<Answer> read();

 private:
  ScriptOutput output_;
};

}  // namespace galaxy
