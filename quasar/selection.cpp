#include "quasar/selection.h"

#include "protocol/limits.h"

namespace galaxy {

std::optional<uid_t> selected_user(const Caller& caller, const Selection& selection) {
  if (selection.user.empty()) return selection.mine ? std::optional(caller.uid()) : std::nullopt;
  if (const auto account = find_account(selection.user)) return account->uid;
  if (const auto number = parse_integer(selection.user); number && std::in_range<uid_t>(*number))
    return static_cast<uid_t>(*number);
  fail("there is no user {}", selection.user);
}

RequestIds select(Queues& queues, const Caller& caller, const Selection& selection, RequestId beyond,
                  int64_t most) {
  RequestStore& store = queues.store.requests;
  const auto uid = selected_user(caller, selection);
  if (selection.ids.empty()) return store.search(selection, uid, beyond, most);

  const bool filtered = uid || !selection.name.empty() || selection.kind || selection.state ||
                        selection.sequence || selection.unsuccessful;
  RequestIds ids;
  for (const RequestId id : std::set(selection.ids.begin(), selection.ids.end())) {
    if (most >= 0 && std::ssize(ids) >= most && id > ids.back()) break;
    if (beyond > RequestId::none && number_of(id) < number_of(beyond) - static_cast<int64_t>(largest_array))
      continue;
    const bool is_request = queues.unfinished.find(id) != nullptr || store.state_of(id);
    if (!is_request && store.find_array(id) == nullptr && !(selection.unless_pruned && id <= queues.last_id))
      queues.refuse_unknown(id);
    for (const RequestId each :
         is_request ? RequestIds{id} : store.members(id, beyond, filtered ? -1 : most)) {
      if (each > beyond && (!filtered || store.matches(each, selection, uid))) ids.push_back(each);
    }
  }
  std::sort(ids.begin(), ids.end());
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  if (most >= 0 && std::ssize(ids) > most) ids.resize(most);
  return ids;
}

RequestIds as_wholes(Queues& queues, const RequestIds& ids, const std::set<RequestId>& picked_by_id) {
  RequestIds wholes;
  for (auto at = ids.begin(); at != ids.end();) {
    const Array* array =
        picked_by_id.contains(*at) ? nullptr : queues.store.requests.find_array(queues.array_of(*at));
    const auto end = array == nullptr ? at + 1 : std::upper_bound(at, ids.end(), array->last_member());
    const bool alone =
        array == nullptr || (end == at + 1 && !picked_by_id.contains(array->id) && array->size > 1 &&
                             queues.get(*at).options.name != array->model.options.name);
    wholes.push_back(alone ? *at : array->id);
    at = end;
  }
  return wholes;
}

}  // namespace galaxy
