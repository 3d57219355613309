#include "quasar/changes.h"

#include "quasar/attempts.h"
#include "quasar/change_plan.h"
#include "quasar/life_cycle.h"
#include "quasar/recurrence.h"
#include "quasar/rules.h"

namespace galaxy {
namespace {

void rerun(Queues& queues, const Caller& caller, const RequestIds& ids, Words& notices) {
  for (const RequestId id : ids) {
    Request request = queues.get(id);
    Progress& progress = request.progress;
    begin_run(request, queues.time);
    cap_priority(queues, caller, request, notices);
    progress.submitted = queues.time;
    progress.started = request.options.after = request.options.deadline = std::nullopt;
    progress.deadline_missed = progress.withdrawn = false;
    progress.exit_code.reset();
    change_state(queues, request, State::waiting, "");
  }
  await_again(queues, ids);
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

void store_with_hold(Queues& queues, Request& request, std::optional<bool> hold) {
  const State state = !hold ? request.state() : *hold ? State::held : State::waiting;
  state == request.state() ? update(queues, request)
                           : change_state(queues, request, state, request.progress.reason);
}

void modify(Queues& queues, const Caller& caller, const Switches& switches, const ChangePlan& plan) {
  const std::set<RequestId> wholes(plan.wholes.begin(), plan.wholes.end());
  const Prerequisites added{switches.needs, switches.follows};
  for (const RequestId id : plan.ids) {
    Words told_already;
    Request request = modified(queues, caller, switches, queues.get(id), !wholes.contains(id), told_already);
    ask_for_forms(queues, switches, request);
    store_with_hold(queues, request, switches.hold);
  }
  for (const RequestId id : plan.wholes) {
    const Array* array = queues.find_array(id);
    if (array == nullptr || (added.empty() && !switches.notify)) continue;
    Array changed = *array;
    changed.prerequisites.add(added);
    changed.options.notify = switches.notify.value_or(changed.options.notify);
    queues.store.requests.save(std::move(changed));
  }
  for (const RequestId id : plan.wholes) await(queues, id, added);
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
      rerun(queues, caller, plan.ids, plan.notices);
      break;
    case Verb::modify:
      modify(queues, caller, call.switches, plan);
      break;
    case Verb::pause:
    case Verb::resume:
    case Verb::signal:
      fail("this QUASAR cannot {} a job", name_of(call.verb));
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
