#include "quasar/recurrence.h"

#include "protocol/recurrence.h"
#include "quasar/life_cycle.h"
#include "quasar/notices.h"

namespace galaxy {
namespace {

Time next_run(const Batch& batch, Time time) {
  const JobOptions& options = batch.options;
  return options.cron.empty() ? next_by_interval(options.every, batch.progress.series_start, time)
                              : next_by_cron(options.cron, options.zone, time);
}

}  // namespace

void begin_series(const Switches& switches, Request& request, Time time) {
  Batch& batch = request.batch();
  Progress& progress = request.progress;
  if (switches.every) {
    if (*switches.every < seconds(1)) fail("a job may recur once a second at most");
    // Between two runs, the new interval takes the place of the old one. A retry keeps its time.
    if (!switches.after && progress.failures == 0 && progress.not_before) {
      progress.not_before = progress.started ? std::max(time, *progress.started + *switches.every) : time;
      if (request.options.after > progress.not_before) progress.not_before.reset();
    }
    batch.progress.series_start = std::max(time, request.earliest_start().value_or(Time()));
  }
  if (switches.cron) {
    progress.not_before =
        next_by_cron(*switches.cron, batch.options.zone, std::max(time, switches.after.value_or(Time())));
  }
}

void begin_run(Request& request, Time time) {
  Progress& progress = request.progress;
  progress.first_attempt = progress.attempts + 1;
  progress.failures = progress.losses = progress.messages = 0;
  progress.checkpoint.clear();
  if (!request.is_print()) request.batch().progress.slurm_refusal.clear();
  progress.not_before = request.recurs() ? std::optional(next_run(request.batch(), time)) : std::nullopt;
}

void end_recurring_run(Queues& queues, Request& request, State state, const std::string& reason) {
  begin_run(request, queues.time);
  request.batch().progress.last_outcome = name_of(state);
  notify_of_run(queues, request, state, reason);
  change_state(queues, request, State::waiting,
               state == State::failed ? "the last run failed: " + reason : reason);
}

}  // namespace galaxy
