#include "quasar/verdicts.h"

namespace galaxy {
namespace {

Standing one_in(State state, bool pruned = false) {
  Standing standing{{}, pruned};
  standing.tallies[state] = 1;
  return standing;
}

RequestId whole_of(const Request& request) {
  return request.array() == RequestId::none ? request.id : request.array();
}

}  // namespace

std::optional<Standing> find_standing(Queues& queues, RequestId id) {
  if (id <= RequestId::none || id > queues.last_id) return std::nullopt;
  if (const Unfinished::Entry* entry = queues.unfinished.find(id)) return one_in(entry->state);
  if (const Array* array = queues.store.requests.find_array(id)) return Standing{array->tallies};
  if (const auto state = queues.store.requests.state_of(id)) return one_in(*state);
  const auto state = queues.store.verdicts.of_pruned(id);
  return state ? std::optional(one_in(*state, true)) : std::nullopt;
}

Standing standing_of(Queues& queues, RequestId id) {
  const auto standing = find_standing(queues, id);
  if (!standing) queues.refuse_unknown(id);
  return *standing;
}

bool is_unfinished(Queues& queues, RequestId id) {
  if (queues.unfinished.find(id) != nullptr) return true;
  const Array* array = queues.store.requests.find_array(id);
  return array != nullptr && array->tallies.unfinished() > 0;
}

void note_end(Queues& queues, const Request& request) {
  if (!is_unsuccessful(request.state()) || request.progress.withdrawn) return;
  // A printed log has its job's name, which must not give it the job's verdict.
  const std::string name = request.prints_a_log() ? "" : request.options.name;
  queues.store.verdicts.add_untold({whole_of(request), request.origin.uid, request.origin.parent, name},
                                   queues.time);
}

void note_revival(Queues& queues, const Request& request) {
  if (standing_of(queues, whole_of(request)).tallies.unsuccessful() == 0)
    queues.store.verdicts.drop_untold(whole_of(request), request.origin.uid);
}

}  // namespace galaxy
