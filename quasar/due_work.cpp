#include "quasar/due_work.h"

#include "quasar/attempts.h"
#include "quasar/history.h"
#include "quasar/life_cycle.h"
#include "quasar/operator_messages.h"

namespace galaxy {
namespace {

void report_missed_deadlines(Queues& queues) {
  while (const auto first = queues.unfinished.first_deadline()) {
    if (first->first > queues.time) return;
    Request request = queues.get(first->second);
    request.progress.deadline_missed = true;
    post_about(queues, request, format("missed its deadline of {}", format_time(first->first)));
    update(queues, request);
  }
}

}  // namespace

void do_due_work(Queues& queues) {
  report_missed_deadlines(queues);
  while (const auto placement = queues.scheduler.choose(queues.time)) start_attempt(queues, *placement);
  if (queues.next_pruning && *queues.next_pruning <= queues.time) prune(queues);
}

std::optional<Time> next_due_work(const Queues& queues) {
  const auto deadline = queues.unfinished.first_deadline();
  std::optional<Time> due = queues.scheduler.next_change();
  for (const auto other : {queues.next_pruning, deadline ? std::optional(deadline->first) : std::nullopt}) {
    if (other && (!due || *other < *due)) due = other;
  }
  return due;
}

}  // namespace galaxy
