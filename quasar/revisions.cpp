#include "quasar/revisions.h"

#include "quasar/life_cycle.h"
#include "quasar/rules.h"
#include "quasar/running_jobs.h"

namespace galaxy {
namespace {

void drop_waits(Queues& queues, RequestId waiter, const RequestIds& dropped) {
  for (const RequestId awaited : dropped) queues.store.waits.drop_prerequisite(waiter, awaited);
}

// This comes before its members are stored, as they take their limit and their waits from it.
void revise_array(Queues& queues, Array array, const Switches& switches, const RequestIds& planned) {
  drop_from(array.prerequisites, switches.dropped);
  drop_waits(queues, array.id, switches.dropped);
  array.prerequisites.add({switches.needs, switches.follows});
  array.options.notify = switches.notify.value_or(array.options.notify);
  array.options.limit = switches.array_limit.value_or(array.options.limit);
  const Array& saved = queues.store.requests.save(std::move(array));
  if (switches.dropped.empty() && !switches.array_limit) return;
  for (const RequestId id : queues.unfinished_members(saved)) {
    if (!std::binary_search(planned.begin(), planned.end(), id)) update(queues, queues.get(id));
  }
}

// The members of an array share one copy of a new text, and those that were not chosen keep the old.
void take_text(Queues& queues, const ChangeAll& call, Request& request,
               std::map<int64_t, int64_t>& file_numbers) {
  const NewText* text = new_text_for(call, request);
  if (text == nullptr) return;
  const int64_t payload = request.origin.payload;
  const auto [entry, is_first] = file_numbers.try_emplace(payload);
  if (is_first)
    entry->second =
        queues.store.payloads.add_version(payload, text->bytes, request.array() != RequestId::none);
  request.batch().job.file_number = entry->second;
}

}  // namespace

void store_with_hold(Queues& queues, Request& request, std::optional<bool> hold) {
  const State state = !hold ? request.state() : *hold ? State::held : State::waiting;
  state == request.state() ? update(queues, request)
                           : change_state(queues, request, state, request.progress.reason);
}

void revise(Queues& queues, const Caller& caller, const ChangeAll& call, const ChangePlan& plan) {
  const Switches& switches = call.switches;
  const std::set<RequestId> wholes(plan.wholes.begin(), plan.wholes.end());
  for (const RequestId id : plan.wholes) {
    if (const Array* array = queues.find_array(id)) revise_array(queues, *array, switches, plan.ids);
  }
  std::map<int64_t, int64_t> file_numbers;
  for (const RequestId id : plan.ids) {
    Words told_already;
    Request request = modified(queues, caller, switches, queues.get(id), !wholes.contains(id), told_already);
    if (request.state() == State::running) change_running_job(queues, caller, call, request);
    take_text(queues, call, request, file_numbers);
    drop_waits(queues, id, switches.dropped);
    ask_for_forms(queues, switches, request);
    store_with_hold(queues, request, switches.hold);
  }
}

void await_new_prerequisites(Queues& queues, const Switches& switches, const ChangePlan& plan) {
  for (const RequestId id : plan.wholes) await(queues, id, {switches.needs, switches.follows});
}

}  // namespace galaxy
