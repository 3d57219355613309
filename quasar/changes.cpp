#include "quasar/changes.h"

#include "quasar/attempts.h"
#include "quasar/change_plan.h"
#include "quasar/life_cycle.h"
#include "quasar/revisions.h"
#include "quasar/rules.h"
#include "quasar/running_jobs.h"
#include "quasar/verdicts.h"

namespace galaxy {
namespace {

// One is enough to speak of: the user need only know that a pipeline is not taken up by itself.
std::optional<std::string> dependant_left_failed(Queues& queues, const ChangePlan& plan) {
  for (const RequestId id : plan.wholes) {
    for (const Dependency& dependency : queues.store.waits.dependants_of(id)) {
      const auto standing = dependency.must_succeed ? find_standing(queues, dependency.waiter) : std::nullopt;
      if (standing && standing->tallies.verdict() == State::failed)
        return format("request {} needs request {}, and has failed; it stays so until you rerun it too",
                      number_of(dependency.waiter), number_of(id));
    }
  }
  return std::nullopt;
}

void rerun(Queues& queues, const Caller& caller, const ChangeAll& call, ChangePlan& plan) {
  for (const RequestId id : plan.ids) {
    Request request = queues.get(id);
    prepare_rerun(request, queues.time);
    cap_priority(queues, caller, request, plan.notices);
    change_state(queues, request, State::waiting, "");
  }
  if (const auto notice = dependant_left_failed(queues, plan)) plan.notices.push_back(*notice);
  if (revises(call)) revise(queues, caller, call, plan);
  await_again(queues, plan.ids);
  await_new_prerequisites(queues, call.switches, plan);
  const auto failed = std::find_if(plan.ids.begin(), plan.ids.end(),
                                   [&](RequestId id) { return queues.unfinished.find(id) == nullptr; });
  if (failed != plan.ids.end()) {
    plan.notices.push_back(format("request {} has failed again at once: {}; rerun that too, or --drop it",
                                  number_of(*failed), queues.get(*failed).progress.reason));
  }
}

// Returns how many are running, and so will end a little later.
int64_t cancel(Queues& queues, const Caller& caller, const RequestIds& ids) {
  const std::string name = queues.machine.user_name(caller.uid());
  int64_t running = 0;
  std::vector<EndOfWait> ends;
  for (const RequestId id : ids) {
    Request request = queues.get(id);
    const bool own = caller.owns(request);
    const std::string reason = format("cancelled by {}{}", own ? "" : "the operator ", name);
    request.progress.withdrawn = own;  // Not stored if it is being cancelled already.
    if (request.state() == State::running) {
      give_order(queues, request, {OrderKind::cancel, reason, "", 0, !own});
      ++running;
    } else {
      change_state(queues, request, State::cancelled, reason, &ends);
    }
  }
  // Only now, so that a request is cancelled, and does not fail for another that is cancelled with it.
  follow_through(queues, ends);
  return running;
}

}  // namespace

Changed change(Queues& queues, const Caller& caller, const ChangeAll& call) {
  ChangePlan plan = plan_change(queues, caller, call);
  int64_t running = 0;
  switch (call.verb) {
    case Verb::cancel:
      running = cancel(queues, caller, plan.ids);
      break;
    case Verb::rerun:
      rerun(queues, caller, call, plan);
      break;
    case Verb::modify:
      revise(queues, caller, call, plan);
      await_new_prerequisites(queues, call.switches, plan);
      break;
    case Verb::pause:
    case Verb::resume:
    case Verb::signal:
      for (const RequestId id : plan.ids) {
        Request job = queues.get(id);
        change_running_job(queues, caller, call, job);
      }
      break;
    case Verb::hold:
    case Verb::release:
      for (const RequestId id : plan.ids) {
        Request request = queues.get(id);
        store_with_hold(queues, request, call.verb == Verb::hold);
      }
  }
  return {std::move(plan.ids), running, std::move(plan.problems), std::move(plan.notices)};
}

}  // namespace galaxy
