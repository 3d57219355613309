// `galaxy wait`, as --wait uses it too.
#pragma once

#include "protocol/connection.h"

namespace galaxy {

// The words of the progress bar. Its pace is that since the first look, as what had ended by then may have
// done so long ago.
class ProgressMeter {
 public:
  std::string line(const Verdict& verdict, Duration time);

 private:
  Duration first_look_, last_end_;
  std::optional<int64_t> unfinished_at_first_;
  int64_t unfinished_ = 0;
};

// Waits for the requests, and reports those that did not succeed. With `json`, prints them all: as a list,
// unless `single`. With `exit_code`, the status is that of the first job that did not succeed.
ExitStatus await_requests(Connection& connection, const std::vector<Selection>& selections,
                          std::optional<Duration> timeout, bool json, bool single = false,
                          bool exit_code = false);

}  // namespace galaxy
