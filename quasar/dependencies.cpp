#include "quasar/dependencies.h"

#include "quasar/verdicts.h"

namespace galaxy {
namespace {

std::string failure_of(RequestId awaited, State state) {
  return format("it needs request {}, which {}", number_of(awaited),
                state == State::failed ? "failed" : "was cancelled");
}

// The ids that `id` covers: an array's own and its members'.
std::pair<RequestId, RequestId> span_of(Queues& queues, RequestId id) {
  const Array* array = queues.find_array(id);
  return {id, array == nullptr ? id : array->last_member()};
}

// Follows `step`, which gives what a span of ids waits for, from `open` until it comes to one of `goals`. A
// member waits for what its array does, and an array for what any member does.
std::optional<RequestId> find_reached(Queues& queues, RequestIds open, const std::set<RequestId>& goals,
                                      size_t most_steps, auto&& step) {
  for (std::set<RequestId> seen; !open.empty() && seen.size() < most_steps;) {
    const RequestId id = open.back();
    open.pop_back();
    if (!seen.insert(id).second) continue;
    const auto [first, last] = span_of(queues, id);
    const RequestId array = queues.array_of(id);
    if (const auto goal = goals.lower_bound(first); goal != goals.end() && *goal <= last) return *goal;
    if (goals.contains(array)) return array;
    for (const RequestId next : step(first, last)) open.push_back(next);
    for (const RequestId next : step(array, array)) open.push_back(next);
  }
  return std::nullopt;
}

void drop_waits_of(WaitStore& waits, RequestId waiter) {
  for (const Dependency& dependency : waits.awaited_by(waiter)) waits.remove(dependency);
}

std::string failure_of_array(Queues& queues, RequestId array, const Tallies& tallies) {
  RequestStore& requests = queues.store.requests;
  if (const auto member = requests.unsuccessful_member(array))
    return failure_of(*member, *requests.state_of(*member));
  return failure_of(array, tallies[State::failed] > 0 ? State::failed : State::cancelled);
}

}  // namespace

void check_prerequisites(Queues& queues, const RequestIds& waiters, const Prerequisites& prerequisites) {
  RequestIds all = prerequisites.needs;
  all.insert(all.end(), prerequisites.follows.begin(), prerequisites.follows.end());
  for (const RequestId awaited : all) {
    standing_of(queues, awaited);
    if (queues.unfinished.recurs(awaited)) fail("request {} recurs, so it never ends", number_of(awaited));
  }
  if (waiters.empty()) return;
  const auto reached = find_reached(
      queues, all, {waiters.begin(), waiters.end()}, SIZE_MAX,
      [&](RequestId first, RequestId last) { return queues.store.waits.prerequisites_of_any(first, last); });
  if (reached) {
    fail("request {} cannot wait for {}: that would be a cycle", number_of(*reached),
         all.size() == 1 ? format("request {}", number_of(all[0])) : "those requests");
  }
}

std::optional<std::string> failure_among(Queues& queues, const Prerequisites& prerequisites) {
  for (const RequestId needed : prerequisites.needs) {
    const auto standing = find_standing(queues, needed);
    if (!standing)
      return format("it needs request {}, and how that ended is no longer known", number_of(needed));
    if (standing->tallies.unsuccessful() > 0) return failure_of_array(queues, needed, standing->tallies);
  }
  return std::nullopt;
}

void begin_waits(Queues& queues, RequestId waiter, const Prerequisites& prerequisites) {
  for (const bool must_succeed : {true, false}) {
    for (const RequestId awaited : must_succeed ? prerequisites.needs : prerequisites.follows) {
      queues.store.waits.add_prerequisite({awaited, waiter, must_succeed});
      if (is_unfinished(queues, awaited) && is_unfinished(queues, waiter))
        queues.store.waits.add({awaited, waiter, must_succeed});
    }
  }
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
    } else if (dependency.must_succeed && dependency.awaited != ended.id &&
               array->tallies.unsuccessful() > 0) {
      ends.push_back({dependency.waiter, failure_of_array(queues, array->id, array->tallies)});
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

RequestIds awaited_by(const Queues& queues, RequestId id, size_t most) {
  const Unfinished::Entry* entry = queues.unfinished.find(id);
  std::set<RequestId> ids;
  for (const RequestId waiter : {entry == nullptr ? RequestId::none : entry->array, id}) {
    for (const Dependency& dependency : queues.store.waits.awaited_by(waiter, most))
      ids.insert(dependency.awaited);
  }
  return {ids.begin(), std::next(ids.begin(), static_cast<ptrdiff_t>(std::min(most, ids.size())))};
}

// check_prerequisites() lets no cycle in, but what release 1.0 stored may hold one.
std::optional<std::string> endless_wait(Queues& queues, const Request& request) {
  constexpr size_t most_looked_at = 100;
  const RequestIds awaited = awaited_by(queues, request.id, most_looked_at);
  for (const RequestId id : awaited) {
    if (queues.unfinished.recurs(id)) return format("request {} recurs, so it never ends", number_of(id));
  }
  const auto reached =
      find_reached(queues, awaited, {request.id}, most_looked_at, [&](RequestId first, RequestId last) {
        return queues.store.waits.awaited_by_any(first, last, most_looked_at);
      });
  if (reached) return "they wait for each other in a cycle, so none will start until one is cancelled";
  return std::nullopt;
}

Prerequisites prerequisites_of(Queues& queues, const Request& request) {
  const Array* array = queues.store.requests.find_array(request.array());
  Prerequisites all = array == nullptr ? Prerequisites() : array->prerequisites;
  all.add(request.prerequisites);
  return all;
}

}  // namespace galaxy
