// A check: a second runner looks at a local job, in case its own is suspended or held up. It has the owner's
// rights, which BATCON may lack, and needs nothing from the spool, which the job may have spoilt.
#pragma once

#include "protocol/request.h"

namespace galaxy {

struct Check {
  Request request;       // With the orders so far.
  int64_t claimant = 0;  // The runner's process, if that is known.
  Duration elapsed;      // The job has run for at least this long, apart from pauses.
  int64_t extra_time_percent = 0;
  bool overdue =
      false;  // The runner has had time enough to end the job, since it was first found that it must.
  GALAXY_FIELDS(request, claimant, elapsed, extra_time_percent, overdue)
};

struct Findings {
  bool attended = false;       // Some runner is working on the attempt.
  bool lacks_orders = false;   // They are to be written again.
  bool was_suspended = false;  // The runner has been continued.
  bool must_end = false;       // An order or a limit says so.
  Duration cpu;
  std::optional<Outcome> outcome;  // If the check has ended the job, and its runner.
  GALAXY_FIELDS(attended, lacks_orders, was_suspended, must_end, cpu, outcome)
};

// How an order ends a job at once, with no error processing, if it does.
std::optional<Outcome> immediate_end(const Request& request, const Order& order);
// The same for the first such order of the attempt. Unless the runner `can_work`, no abort is processed.
std::optional<Outcome> ordered_end(const Request& request, bool can_work);
// Whether the log is not to be printed after it.
bool discards_log(const Order& order);
// What a runner reports once it has obeyed `galaxy pause`, or the operator's STOP.
inline constexpr std::string_view paused_status = "paused until it is resumed",
                                  stopped_status = "stopped by the operator";
constexpr bool is_pause_status(std::string_view status) {
  return status == paused_status || status == stopped_status;
}

// The time between SIGTERM and SIGKILL. A job's own does not hold against the operator's orders.
inline constexpr Duration usual_grace = seconds(2);
Duration grace_of(const Request& request, const std::vector<Order>& orders);

Outcome out_of_memory(const Request& request);
inline constexpr std::string_view cpu_limit_message = "TIME LIMIT EXCEEDED";
inline constexpr std::string_view wall_limit_message = "WALL-CLOCK TIME LIMIT EXCEEDED";

// The failure, if the job has passed a limit and any extra time. `used.peak_memory` is what it has now.
std::optional<Outcome> passed_limit(const Request& request, int64_t extra_time_percent,
                                    const Consumption& used);
// How long it is at least until then.
std::optional<Duration> time_to_limit(const Request& request, int64_t extra_time_percent,
                                      const Consumption& used, int64_t processors);

}  // namespace galaxy
