#include "quasar/cleaning.h"

#include "quasar/history.h"
#include "quasar/selection.h"

namespace galaxy {
namespace {

// Other callers get their turn between calls.
constexpr size_t cleaned_at_a_time = 5000;
constexpr size_t most_problems = 20;

}  // namespace

Cleaned clean(Queues& queues, const Caller& caller, const Clean& call) {
  RequestStore& requests = queues.store.requests;
  Cleaned cleaned;
  std::map<RequestId, bool> chosen;  // Whether for more than its age.
  for (Selection selection : call.selections) {
    selection.mine = selection.ids.empty();
    selection.finished = true;
    const std::set<RequestId> named(selection.ids.begin(), selection.ids.end());
    for (const RequestId id : select(queues, caller, selection)) {
      if (!caller.is_operator && !requests.matches(id, {}, caller.uid()))
        fail("cannot clean request {}: it belongs to {}; nothing was removed", number_of(id),
             queues.get(id).origin.owner);
      if (const Unfinished::Entry* entry = queues.unfinished.find(id)) {
        if (named.contains(id) && cleaned.problems.size() < most_problems)
          cleaned.problems.push_back(
              format("cannot clean request {}: it is {}", number_of(id), name_of(entry->state)));
      } else if (call.older == Duration() || requests.finish_of(id) <= queues.time - call.older) {
        chosen[id] = !named.empty() || selection.state || call.older == Duration();
      }
    }
  }
  cleaned.more = chosen.size() > cleaned_at_a_time;
  // Whoever removes a failure is done with it, unless they only clear out what is old.
  std::set<RequestId> told;
  for (const auto& [id, knowingly] : chosen) {
    if (cleaned.removed.size() == cleaned_at_a_time) break;
    const Request request = queues.get(id);
    erase_finished(queues, request);
    cleaned.removed.push_back({id, request.state()});
    if (knowingly && is_unsuccessful(request.state()))
      told.insert(request.array() == RequestId::none ? id : request.array());
  }
  for (const RequestId whole : told) {
    if (!requests.unsuccessful_member(whole)) queues.store.verdicts.drop_untold(whole, caller.uid());
  }
  return cleaned;
}

}  // namespace galaxy
