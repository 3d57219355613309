#include "quasar/reasons.h"

#include "protocol/moment.h"
#include "quasar/dependencies.h"
#include "quasar/requirements.h"
#include "quasar/rules.h"
#include "quasar/waiting_jobs.h"

namespace galaxy {
namespace {

Words doings_of(Queues& queues, const Request& request) {
  const Attempt& attempt = *request.progress.attempt;
  Words parts;
  if (attempt.find_order(OrderKind::cancel) != nullptr) parts.emplace_back("being cancelled");
  for (const OperatorMessage& question : queues.store.messages.open_questions(request.id))
    parts.push_back(format("waiting for the operator to answer question {}: {}", question.id, question.text));
  if (const auto stuck = stuck_job_reason(queues, request.id)) parts.push_back(*stuck);
  if (!attempt.status.empty()) parts.push_back(attempt.status);
  return parts;
}

std::string obstacle_to(Queues& queues, const Request& request) {
  if (request.state() == State::held) return "held until it is released";
  if (request.options.depend > 0)
    return format("waiting for its dependency count, {}, to reach 0", request.options.depend);
  if (const RequestIds awaited = awaited_by(queues, request.id, 4); !awaited.empty()) {
    Words ids;
    for (const RequestId id : awaited)
      ids.push_back(ids.size() == 3 ? "others" : std::to_string(number_of(id)));
    return format("waiting for request {} to end", join(ids, ", "));
  }
  if (const auto start = request.earliest_start(); start > queues.time) {
    return format("{} {}", request.recurs() ? "next run at" : "not to start until after",
                  format_for_any_zone(*start));
  }
  return queues.scheduler.obstacle(requirements_of(request));
}

// What no amount of waiting will mend comes first.
Words obstacles_to(Queues& queues, const Request& request) {
  if (const auto lack = lack_of_means(queues, request))
    return {"it can never run unless the configuration changes: " + *lack};
  Words parts{obstacle_to(queues, request)};
  for (const RequestId id : awaited_by(queues, request.id, 3)) {
    const auto awaited = queues.find(id);
    if (awaited && lack_of_means(queues, *awaited))
      parts.push_back(format("request {} can never run unless the configuration changes", number_of(id)));
  }
  for (const auto& cause : {endless_wait(queues, request), kept_back_reason(queues, request)}) {
    if (cause) parts.push_back(*cause);
  }
  return parts;
}

}  // namespace

std::string reason_of(Queues& queues, const Request& request) {
  const Progress& progress = request.progress;
  if (is_finished(progress.state)) return progress.reason;
  Words parts = progress.attempt ? doings_of(queues, request) : obstacles_to(queues, request);
  if (!progress.attempt && !progress.reason.empty()) parts.push_back(progress.reason);
  if (progress.deadline_missed) parts.emplace_back("its deadline has been missed");
  return join(parts, "; ");
}

}  // namespace galaxy
