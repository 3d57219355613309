#include "quasar/due_work.h"

#include "protocol/moment.h"
#include "quasar/attempts.h"
#include "quasar/capacity.h"
#include "quasar/history.h"
#include "quasar/life_cycle.h"
#include "quasar/operator_messages.h"
#include "quasar/waiting_jobs.h"

namespace galaxy {
namespace {

void report_missed_deadlines(Queues& queues) {
  std::set<RequestId> arrays_told;
  while (const auto first = queues.unfinished.first_deadline()) {
    if (first->first > queues.time) return;
    Request request = queues.get(first->second);
    request.progress.deadline_missed = true;
    // An array's members miss theirs together, and the operator is told once.
    const bool told = request.array() != RequestId::none && !arrays_told.insert(request.array()).second;
    if (!told) {
      post_about(queues, request,
                 format("missed its deadline of {}{}", format_for_any_zone(first->first),
                        request.array() == RequestId::none
                            ? ""
                            : format(", as a member of array {}", number_of(request.array()))));
    }
    update(queues, request);
  }
}

}  // namespace

void do_due_work(Queues& queues) {
  report_missed_deadlines(queues);
  review_waiting_jobs(queues);
  read_load(queues);
  while (const auto placement = queues.scheduler.choose(queues.time)) start_attempt(queues, *placement);
  plan_next_look(queues);
  if (queues.next_pruning && *queues.next_pruning <= queues.time) prune(queues);
}

std::optional<Time> next_due_work(const Queues& queues) {
  const auto deadline = queues.unfinished.first_deadline();
  std::optional<Time> due = queues.scheduler.next_change();
  for (const auto other :
       {queues.next_pruning, queues.next_look, deadline ? std::optional(deadline->first) : std::nullopt}) {
    if (other && (!due || *other < *due)) due = other;
  }
  return due;
}

}  // namespace galaxy
