// What follows an attempt. This is the decision alone.
#pragma once

#include "protocol/request.h"

namespace galaxy {

struct Sequel {
  enum class Step { end_run, cancel, requeue, restart, retry };
  Step step;
  State state;  // For a recurring job's end_run, that of the run.
  std::string reason;
  std::optional<Duration> delay;
};

// Whether an attempt that was cut short may be followed by another.
bool may_restart(const Request& request);

// `request` is still running.
Sequel sequel_of(const Request& request, const Outcome& outcome);

}  // namespace galaxy
