// One question to Slurm about all jobs, asked without blocking.
#pragma once

#include "base/descriptor.h"
#include "batcon/slurm.h"

namespace galaxy {

class SlurmQuery {
 public:
  struct Answer {
    std::optional<std::map<std::string, SlurmJob>> jobs;  // Nothing if the controller did not answer.
    std::string complaint;
  };

  // `forgotten` are looked for in the accounting database too, if there is one.
  SlurmQuery(const Words& users, const Words& forgotten, Duration timeout);

  int descriptor() const { return output_.get(); }
  // Nothing until it is complete.
  std::optional<Answer> read();

 private:
  Descriptor output_;
  std::string text_;
};

}  // namespace galaxy
