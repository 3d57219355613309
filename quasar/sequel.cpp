#include "quasar/sequel.h"

#include "base/strings.h"
#include "protocol/limits.h"

namespace galaxy {
namespace {

using Step = Sequel::Step;

// A job that is lost this often is probably the cause.
constexpr int64_t most_losses = 20;

Duration back_off(Duration first, int64_t earlier_failures) {
  const Duration doubled = first * (int64_t{1} << std::min<int64_t>(earlier_failures, 20));
  return std::max(first, std::min(doubled, hours(1)));
}

Sequel after_loss(const Request& request, const std::string& reason) {
  const Progress& progress = request.progress;
  if (may_restart(request) && progress.losses + 1 < most_losses)
    return {Step::restart, State::waiting, format("attempt {} was lost: {}", progress.attempts, reason)};
  return {Step::end_run, State::failed,
          format("the job was lost, and {}: {}",
                 may_restart(request) ? "has been too often" : "is not restartable", reason)};
}

Sequel after_failure(const Request& request, const std::string& reason) {
  const Progress& progress = request.progress;
  if (request.is_print() || progress.attempt->find_order(OrderKind::abort) != nullptr ||
      progress.failures >= request.batch().options.retries) {
    return {Step::end_run, State::failed, reason};
  }
  const JobOptions& options = request.batch().options;
  return {Step::retry, State::waiting,
          format("retry {} of {}, after: {}", progress.failures + 1, options.retries, reason),
          back_off(options.retry_delay, progress.failures)};
}

}  // namespace

bool may_restart(const Request& request) {
  return request.is_print() || request.batch().options.restart || !request.progress.checkpoint.empty();
}

Sequel sequel_of(const Request& request, const Outcome& outcome) {
  const std::string reason(utf8_prefix(outcome.reason, longest_operator_message));
  const Order* cancel = request.progress.attempt->find_order(OrderKind::cancel);
  if (outcome.ending == Ending::cancelled)
    return {Step::cancel, State::cancelled, cancel == nullptr || request.is_print() ? reason : cancel->text};
  if (cancel != nullptr && (outcome.ending != Ending::succeeded || request.recurs()))
    return {Step::cancel, State::cancelled, cancel->text};
  if (outcome.ending == Ending::requeued) {
    return {Step::requeue, outcome.hold ? State::held : State::waiting, reason,
            outcome.delay > Duration() ? std::optional(outcome.delay) : std::nullopt};
  }
  if (outcome.ending == Ending::lost) return after_loss(request, reason);
  if (outcome.ending == Ending::failed) return after_failure(request, reason);
  return {Step::end_run, State::succeeded, reason};
}

}  // namespace galaxy
