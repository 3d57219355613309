#include "quasar/dependencies.h"

namespace galaxy {
namespace {

std::string failure_of(RequestId awaited, State state) {
  return format("it needs request {}, which {}", number_of(awaited),
                state == State::failed ? "failed" : "was cancelled");
}

bool is_unfinished(Queues& queues, RequestId id) {
  if (queues.unfinished.find(id) != nullptr) return true;
  const Array* array = queues.store.requests.find_array(id);
  return array != nullptr && array->tallies.unfinished() > 0;
}

// Why what needs this can never start, if that is so.
std::optional<std::string> failure_by(Queues& queues, RequestId needed) {
  RequestStore& requests = queues.store.requests;
  if (queues.unfinished.find(needed) != nullptr) return std::nullopt;
  const Array* array = requests.find_array(needed);
  if (array != nullptr && array->tallies.unsuccessful() == 0) return std::nullopt;
  const RequestId culprit = array == nullptr ? needed : requests.unsuccessful_member(needed).value_or(needed);
  const auto state = requests.state_of(culprit);
  return state > State::succeeded ? std::optional(failure_of(culprit, *state)) : std::nullopt;
}

void refuse_cycle(Queues& queues, RequestId waiter, RequestId awaited) {
  std::set<RequestId> seen;
  for (RequestIds open{awaited}; !open.empty();) {
    const RequestId id = open.back();
    open.pop_back();
    if (id == waiter) {
      fail("request {} cannot wait for request {}: that would be a cycle", number_of(waiter),
           number_of(awaited));
    }
    if (!seen.insert(id).second) continue;
    const Unfinished::Entry* entry = queues.unfinished.find(id);
    for (const RequestId holder : {id, entry == nullptr ? RequestId::none : entry->array}) {
      for (const Dependency& dependency : queues.store.waits.awaited_by(holder))
        open.push_back(dependency.awaited);
    }
    if (const Array* array = entry == nullptr ? queues.store.requests.find_array(id) : nullptr) {
      for (const RequestId member : queues.unfinished_members(*array)) open.push_back(member);
    }
  }
}

void drop_waits_of(WaitStore& waits, RequestId waiter) {
  for (const Dependency& dependency : waits.awaited_by(waiter)) waits.remove(dependency);
}

}  // namespace

void check_prerequisites(Queues& queues, RequestId waiter, const Prerequisites& prerequisites) {
  for (const RequestIds* ids : {&prerequisites.needs, &prerequisites.follows}) {
    for (const RequestId awaited : *ids) {
      if (queues.store.requests.find_array(awaited) == nullptr && queues.get(awaited).recurs())
        fail("request {} recurs, so it never ends", number_of(awaited));
      if (waiter != RequestId::none) refuse_cycle(queues, waiter, awaited);
    }
  }
}

std::optional<std::string> begin_waits(Queues& queues, RequestId waiter, const Prerequisites& prerequisites) {
  for (const RequestId needed : prerequisites.needs) {
    if (auto failure = failure_by(queues, needed)) return failure;
  }
  for (const bool must_succeed : {true, false}) {
    for (const RequestId awaited : must_succeed ? prerequisites.needs : prerequisites.follows) {
      if (is_unfinished(queues, awaited)) queues.store.waits.add({awaited, waiter, must_succeed});
    }
  }
  return std::nullopt;
}

std::vector<EndOfWait> end_waits(Queues& queues, const Request& ended, const Array* array) {
  WaitStore& waits = queues.store.waits;
  const bool succeeded = ended.state() == State::succeeded;
  const bool array_ended = array != nullptr && array->tallies.unfinished() == 0;
  drop_waits_of(waits, ended.id);
  if (array_ended) drop_waits_of(waits, array->id);

  std::vector<Dependency> settled = waits.waiting_for(ended.id);
  if (array_ended || (array != nullptr && !succeeded)) {
    for (const Dependency& dependency : waits.waiting_for(array->id)) {
      if (array_ended || dependency.must_succeed) settled.push_back(dependency);
    }
  }
  std::vector<EndOfWait> ends;
  for (const Dependency& dependency : settled) {
    waits.remove(dependency);
    if (dependency.must_succeed && !succeeded) {
      ends.push_back({dependency.waiter, failure_of(ended.id, ended.state())});
    } else if (!waits.is_waiting(dependency.waiter)) {
      ends.push_back({dependency.waiter});
    }
  }
  return ends;
}

bool waits_for_others(const Queues& queues, const Request& request) {
  const WaitStore& waits = queues.store.waits;
  return request.options.depend > 0 || waits.is_waiting(request.id) || waits.is_waiting(request.array());
}

RequestIds awaited_by(const Queues& queues, const Request& request, size_t most) {
  std::set<RequestId> ids;
  for (const RequestId waiter : {request.array(), request.id}) {
    for (const Dependency& dependency : queues.store.waits.awaited_by(waiter, most))
      ids.insert(dependency.awaited);
  }
  return {ids.begin(), std::next(ids.begin(), static_cast<ptrdiff_t>(std::min(most, ids.size())))};
}

Prerequisites prerequisites_of(Queues& queues, const Request& request) {
  const Array* array = queues.store.requests.find_array(request.array());
  Prerequisites all = array == nullptr ? Prerequisites() : array->prerequisites;
  all.add(request.prerequisites);
  return all;
}

}  // namespace galaxy
