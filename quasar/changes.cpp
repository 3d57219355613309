#include "quasar/changes.h"

#include "base/path.h"
#include "quasar/attempts.h"
#include "quasar/dependencies.h"
#include "quasar/life_cycle.h"
#include "quasar/recurrence.h"
#include "quasar/rules.h"
#include "quasar/selection.h"

namespace galaxy {
namespace {

bool suits_state(Verb verb, State state) {
  if (verb == Verb::rerun) return is_finished(state);
  return verb == Verb::cancel ? !is_finished(state) : state == State::waiting || state == State::held;
}

void rerun(Queues& queues, Request& request) {
  const Origin& origin = request.origin;
  if (is_damaged(request)) fail("its record is damaged");
  if (request.is_print() && request.state() != State::failed)
    fail("its files have been dropped; print them again");
  if (!origin.key.empty() && request.array() == RequestId::none) {
    if (const auto holder = queues.store.requests.holder_of_key(origin.uid, origin.key))
      fail("request {} now has its key", number_of(*holder));
  }
  const int64_t limit = queues.config.limits.waiting;
  if (limit > 0 && queues.unfinished.load_of(origin.uid).requests >= limit)
    fail("its owner is at the limit of {}", counted(limit, "unfinished request"));
  Progress& progress = request.progress;
  progress.submitted = queues.time;
  progress.checkpoint.clear();
  progress.failures = progress.losses = 0;
  progress.started = request.options.after = request.options.deadline = std::nullopt;
  progress.not_before =
      request.recurs() ? std::optional(next_run(request.batch(), queues.time)) : std::nullopt;
  progress.deadline_missed = false;
  progress.exit_code.reset();
  change_state(queues, request, State::waiting, "");
  await(queues, request.id, prerequisites_of(queues, request));
}

void cancel(Queues& queues, const Caller& caller, Request& request) {
  const bool by_operator = !caller.owns(request);
  const std::string reason =
      format("cancelled by {}{}", by_operator ? "the operator " : "", queues.machine.user_name(caller.uid()));
  if (request.state() == State::running)
    return give_order(queues, request, {OrderKind::cancel, reason, "", 0, by_operator});
  change_state(queues, request, State::cancelled, reason);
}

void modify(Queues& queues, const Caller& caller, Switches switches, Request& request, Words& notices) {
  // These choose what is written or run with the owner's rights.
  if (!caller.owns(request) &&
      (switches.log || switches.supersede || switches.delete_log || switches.tag || switches.begin ||
       switches.every || switches.cron || switches.retries || switches.notify)) {
    fail("only its owner may change its log, its notice, where it begins or how often it runs");
  }
  if (switches.log && request.array() != RequestId::none) fail("the logs of an array cannot be moved");
  if (switches.log && !request.is_print())
    switches.log = join_path(request.batch().job.directory, *switches.log);
  apply_within_rules(queues, caller, switches, request, notices);
  const Prerequisites added{switches.needs, switches.follows};
  check_prerequisites(queues, request.id, added);
  ask_for_forms(queues, switches, request);
  const State state = !switches.hold ? request.state() : *switches.hold ? State::held : State::waiting;
  state == request.state() ? update(queues, request)
                           : change_state(queues, request, state, request.progress.reason);
  await(queues, request.id, added);
}

void change_one(Queues& queues, const Caller& caller, const Change& change, Request& request,
                Changed& result) {
  if (change.verb == Verb::rerun) return rerun(queues, request);
  if (change.verb == Verb::cancel) {
    result.running += request.state() == State::running ? 1 : 0;
    return cancel(queues, caller, request);
  }
  modify(queues, caller,
         change.verb == Verb::modify ? change.switches : Switches{.hold = change.verb == Verb::hold}, request,
         result.notices);
}

}  // namespace

Changed change(Queues& queues, const Caller& caller, const Change& change) {
  Changed result;
  Selection selection = change.selection;
  selection.mine = selection.mine || (selection.ids.empty() && !caller.is_operator);
  selection.finished = change.verb == Verb::rerun;
  const std::set<RequestId> named(selection.ids.begin(), selection.ids.end());
  RequestIds ids = select(queues, caller, selection);
  // Dependants first, so that they are cancelled rather than failed.
  if (change.verb == Verb::cancel) std::reverse(ids.begin(), ids.end());
  for (const RequestId id : ids) {
    Request request = queues.get(id);
    const State state = request.state();
    try {
      if (!caller.owns(request) && !caller.is_operator) fail("it belongs to {}", request.origin.owner);
      if (!caller.owns(request) && change.verb == Verb::rerun)
        fail("only its owner, {}, may run it again", request.origin.owner);
      if (!suits_state(change.verb, state)) {
        if (!named.contains(id)) continue;
        fail("it {} {}", state == State::succeeded || state == State::failed ? "has" : "is", name_of(state));
      }
      change_one(queues, caller, change, request, result);
      result.ids.push_back(id);
    } catch (const StorageError&) {
      throw;
    } catch (const Error& error) {
      if (result.problems.size() < 20) {
        result.problems.push_back(
            format("cannot {} request {}: {}", name_of(change.verb), number_of(id), error.what()));
      }
    }
  }
  std::sort(result.ids.begin(), result.ids.end());
  result.notices.erase(std::unique(result.notices.begin(), result.notices.end()), result.notices.end());
  return result;
}

}  // namespace galaxy
