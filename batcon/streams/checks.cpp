// When a local job is checked: soon after an order, when it could have passed a limit, and otherwise seldom.
// A job that is over within a second costs none.
#include <unistd.h>

#include "base/log/log.h"
#include "batcon/streams/streams.h"

namespace galaxy {
namespace {

constexpr Duration follow_up_period = milliseconds(300);
constexpr Duration shortest_period = seconds(1), first_routine_period = seconds(5),
                   longest_period = minutes(1);
// Beyond the grace that the runner gives a job.
constexpr Duration runner_patience = seconds(2);
// More than it takes a check to end a job.
constexpr Duration check_patience = seconds(8);
constexpr int64_t most_checks = 8;  // At once, for each user.

}  // namespace

// Nobody is asked how long the pauses were, so after one the count starts again.
Consumption Streams::least_used(const Job& job) const {
  const Checks& checks = job.checks;
  const Event* claim = job.journal.last(EventKind::claim);
  if (claim == nullptr || job.attempt().pause() != nullptr) return {checks.cpu};
  Duration since = claim->began.value_or(checks.assigned);
  if (job.attempt().find_order(OrderKind::stop) != nullptr)
    since = std::max(since, checks.last_order.value_or(checks.assigned));
  return {checks.cpu, uptime() - since};
}

std::optional<Duration> Streams::next_check(const Job& job) const {
  static const int64_t processors = sysconf(_SC_NPROCESSORS_ONLN);
  const Checks& checks = job.checks;
  if (job.attempt().on_slurm || job.outcome_reported) return std::nullopt;
  if (job.is_checked()) return checks.last + check_patience;
  if (checks.follow_up)
    return std::max(checks.last, checks.last_order.value_or(checks.last)) + follow_up_period;
  if (job.journal.events().empty() || job.retry_at) return checks.last + shortest_period;
  Consumption then = least_used(job);
  then.elapsed = then.elapsed - (uptime() - checks.last);
  if (job.attempt().pause() != nullptr) then.elapsed = {};
  const Duration routine = std::clamp(checks.last - checks.assigned, first_routine_period, longest_period);
  const Duration safe =
      time_to_limit(job.request, config_.extra_time_percent, then, processors).value_or(routine);
  return checks.last + std::clamp(safe + follow_up_period, shortest_period, routine);
}

void Streams::start_check(Job& job) {
  Checks& checks = job.checks;
  checks.last = uptime();
  checks.follow_up = false;
  attend(job);
  if (job.outcome_reported) return;
  const Event* claim = job.journal.last(EventKind::claim);
  const Check check{
      job.request, claim != nullptr && claim->number != 0 ? claim->number : job.attempt().runner,
      least_used(job).elapsed, config_.extra_time_percent,
      checks.must_end_since &&
          uptime() - *checks.must_end_since >= grace_of(job.request, job.attempt().orders) + runner_patience};
  try {
    checks.task = runners_.give(job.request.origin.uid, job.request.id,
                                {.kind = TaskKind::check, .stem = job.journal.stem(), .check = check});
  } catch (const Error& error) {
    log_warning("request {} cannot be checked: {}", number_of(job.request.id), error.what());
  }
}

void Streams::take_findings(Job& job, const std::string& answer) {
  Checks& checks = job.checks;
  checks.task = TaskNumber::none;
  try {
    const auto findings = unpack_record<Findings>(answer);
    checks.cpu = findings.cpu;
    checks.outcome = findings.outcome;
    checks.must_end_since =
        findings.must_end ? std::optional(checks.must_end_since.value_or(checks.last)) : std::nullopt;
    checks.follow_up |= findings.must_end || findings.was_suspended || findings.lacks_orders;
    if (findings.lacks_orders) job.orders_written = false;
    // The journal's lock and claim keep the job from running twice, should this runner come to it after all.
    if (!findings.attended) runners_.give_up(std::exchange(job.task, TaskNumber::none));
    if (findings.outcome) log_warning("request {} is ended without its runner", number_of(job.request.id));
  } catch (const Error&) {
    checks.follow_up = true;
  }
  checks.last = uptime();
  attend(job);
}

std::optional<Duration> Streams::make_checks() {
  std::map<uid_t, int64_t> under_way;
  for (const auto& [id, job] : jobs_) {
    if (job.is_checked()) ++under_way[job.request.origin.uid];
  }
  std::optional<Duration> next;
  for (auto& [id, job] : jobs_) {
    std::optional<Duration> due = next_check(job);
    if (due && *due <= uptime()) {
      if (job.is_checked()) {
        runners_.give_up(job.checks.task);
        take_findings(job, "");
      } else if (under_way[job.request.origin.uid] >= most_checks) {
        continue;
      } else {
        start_check(job);
        under_way[job.request.origin.uid] += job.is_checked() ? 1 : 0;
      }
      due = next_check(job);
    }
    if (due) next = std::min(*due, next.value_or(*due));
  }
  return next;
}

}  // namespace galaxy
