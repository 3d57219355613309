#include "quasar/names.h"

#include "protocol/id_range.h"
#include "quasar/selection.h"

namespace galaxy {
namespace {

constexpr int most_looked_at = 1000;

Resolved range_of(Queues& queues, const std::string& text) {
  Resolved range{.is_range = true};
  for (const RequestId id : ids_in_range(text)) {
    if (id > queues.last_id) fail("there is no request {}, so {} reaches too far", number_of(id), text);
    const bool kept = queues.store.requests.state_of(id) || queues.find_array(id) != nullptr;
    (kept ? range.ids : range.pruned).push_back(id);
  }
  return range;
}

RequestIds wholes_named(Queues& queues, const Caller& caller, const Selection& selection) {
  RequestIds ids = selection.name.empty() ? RequestIds() : unfinished_named(queues, caller, selection);
  const auto latest = ids.empty() ? latest_named(queues, caller, selection) : std::nullopt;
  return latest ? as_wholes(queues, {*latest}, {}) : ids;
}

// The members of an array rise in their indexes as in their ids.
Resolved members_named(Queues& queues, const Caller& caller, Selection selection, const MemberName& member) {
  selection.name = member.array;
  const auto array = parse_integer(member.array);
  const auto index_of = [&](RequestId id) { return queues.get(id).batch().member.index; };
  Resolved found;
  for (const RequestId whole :
       array ? RequestIds{RequestId{*array}} : wholes_named(queues, caller, selection)) {
    const RequestIds ids = queues.store.requests.members(whole, RequestId::none, -1);
    const auto at = std::partition_point(ids.begin(), ids.end(),
                                         [&](RequestId id) { return index_of(id) < member.index; });
    if (at != ids.end() && index_of(*at) == member.index) found.ids.push_back(*at);
  }
  found.is_range = !found.ids.empty();
  return found;
}

bool has_others_named(Queues& queues, const Caller& caller, const Selection& selection,
                      const RequestIds& meant) {
  RequestId before = queues.last_id + 1;
  for (int count = 0; count < most_looked_at; ++count) {
    const auto id = queues.store.requests.latest(selection, selected_user(caller, selection), before);
    if (!id) break;
    const Request request = queues.get(*id);
    before = request.array() == RequestId::none ? request.id : request.array();
    const auto is_meant = [&](RequestId each) {
      return std::binary_search(meant.begin(), meant.end(), each);
    };
    if (!request.prints_a_log() && !is_meant(before) && !is_meant(*id)) return true;
  }
  return false;
}

}  // namespace

Request sample_of(Queues& queues, RequestId whole) {
  const RequestIds members = queues.store.requests.members(whole, RequestId::none, 1);
  return queues.get(members.empty() ? whole : members[0]);
}

RequestIds unfinished_named(Queues& queues, const Caller& caller, const Selection& selection) {
  RequestIds wholes = as_wholes(queues, select(queues, caller, selection), {});
  std::erase_if(wholes, [&](RequestId id) { return sample_of(queues, id).prints_a_log(); });
  return wholes;
}

std::optional<RequestId> latest_named(Queues& queues, const Caller& caller, const Selection& selection) {
  const auto uid = selected_user(caller, selection);
  std::optional<std::tuple<bool, Time, RequestId>> best;
  RequestId before = queues.last_id + 1;
  for (int count = 0; count < most_looked_at; ++count) {
    const auto id = queues.store.requests.latest(selection, uid, before);
    if (!id) break;
    const Request request = queues.get(before = *id);
    const std::tuple order{!request.prints_a_log(), request.progress.submitted, *id};
    best = std::max(best.value_or(order), order);
  }
  return best ? std::optional(std::get<RequestId>(*best)) : std::nullopt;
}

Resolved resolve(Queues& queues, const Caller& caller, const Resolve& call) {
  Selection selection{.name = call.selection.name, .user = call.selection.user, .mine = call.selection.mine};
  const bool named = !selection.name.empty();
  if (!named) selection.kind = Kind::batch;
  Resolved meant{wholes_named(queues, caller, selection)};
  if (meant.ids.empty() && is_id_range(selection.name)) return range_of(queues, selection.name);
  if (const auto member = meant.ids.empty() ? parse_member_name(selection.name) : std::nullopt)
    return members_named(queues, caller, selection, *member);
  meant.has_earlier = named && has_others_named(queues, caller, selection, meant.ids);
  return meant;
}

}  // namespace galaxy
