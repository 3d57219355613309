#include "quasar/recurrence.h"

#include "protocol/recurrence.h"
#include "quasar/life_cycle.h"
#include "quasar/notices.h"

namespace galaxy {

void begin_series(const Switches& switches, Request& request, Time time) {
  Batch& batch = request.batch();
  if (switches.every) {
    if (*switches.every < seconds(1)) fail("a job may recur once a second at most");
    batch.progress.series_start = std::max(time, request.earliest_start().value_or(Time()));
  }
  if (switches.cron) {
    request.progress.not_before =
        next_by_cron(*switches.cron, batch.options.zone, std::max(time, switches.after.value_or(Time())));
  }
}

Time next_run(const Batch& batch, Time time) {
  const JobOptions& options = batch.options;
  return options.cron.empty() ? next_by_interval(options.every, batch.progress.series_start, time)
                              : next_by_cron(options.cron, options.zone, time);
}

void end_recurring_run(Queues& queues, Request& request, State state, const std::string& reason) {
  Progress& progress = request.progress;
  progress.failures = progress.losses = 0;
  progress.checkpoint.clear();
  progress.not_before = next_run(request.batch(), queues.time);
  request.batch().progress.last_outcome = name_of(state);
  notify(queues, request, state, reason);
  change_state(queues, request, State::waiting,
               state == State::failed ? "the last run failed: " + reason : "");
}

}  // namespace galaxy
