// The promises that are checked after every step.
#include "quasar/reasons.h"
#include "tests/quasar/simulation/world.h"

namespace galaxy::simulation {

void World::check_states() {
  Queues& queues = *service_->queues();
  const int64_t finished =
      model_.count([](const ModelRequest& each) { return is_finished(each.state) && !each.pruned; });
  const bool may_prune =
      finished > model_.config.most_finished || machine_.uptime() >= model_.config.keep_finished;
  for (auto& [id, request] : model_.requests) {
    if (request.pruned) continue;
    const auto state = queues.store.requests.state_of(id);
    request.pruned = !state && is_finished(request.state) && may_prune;
    coverage_["pruned"] += request.pruned ? 1 : 0;
    require(request.pruned || state.has_value(), "keeps requests", "request {} has gone", number_of(id));
    require(request.pruned || state == request.state,
            request.prerequisites.empty() ? "verdicts: state" : "verdicts: prerequisites",
            "request {} is {}, but should be {}", number_of(id), name_of(state.value_or(State())),
            name_of(request.state));
    require(!request.cancel_ordered || !connected_.contains(daemon_for(request.kind)) ||
                told_to_cancel_.contains(id),
            "control: cancel", "the daemon has not been told to cancel request {}", number_of(id));
    require(request.state != State::running || !connected_.contains(daemon_for(request.kind)) ||
                request.paused == told_to_pause_.contains(id),
            "control: pause", "the daemon is wrong about whether request {} is paused", number_of(id));
  }
  require(queues.config.streams == model_.config.streams, "control: streams", "there are {} streams",
          queues.config.streams);
  require(queues.last_id == model_.last_id(), "rights: a refusal changes nothing", "an id has been used up");
  for (const auto& [id, array] : model_.arrays) {
    const Array* stored = queues.store.requests.find_array(id);
    for (const State state : every_state) {
      const int64_t expected = std::ranges::count_if(
          array.members, [&](RequestId each) { return model_.requests.at(each).state == state; });
      require(stored == nullptr || stored->tallies[state] == expected, "verdicts: tallies",
              "array {} has miscounted those that are {}", number_of(id), name_of(state));
    }
  }
}

void World::check_reason(const ModelRequest& request, const std::string& reason) {
  const int64_t id = number_of(request.id);
  const auto says = [&](const char* words) { return reason.find(words) != std::string::npos; };
  require(!reason.empty(), "reasons: true", "request {} waits, and does not say why", id);
  require(!model_.is_in_cycle(request), "reasons: cycles", "request {} waits for itself, and says: {}", id,
          reason);
  for (const auto& [awaited, must_succeed] : request.pending) {
    require(!model_.recurs(awaited) || says("never"), "reasons: never",
            "request {} waits for what recurs, and says: {}", id, reason);
  }
  require(!says("deadlock") || model_.time <= model_.stalled_until, "reasons: true", "request {} says: {}",
          id, reason);
  if (request.kind != Kind::batch) return;
  require(model_.can_ever_fit(request) || says("never"), "reasons: never",
          "request {} cannot fit, and says: {}", id, reason);
  const bool has_rival = model_.count([&](const ModelRequest& other) {
    return other.id != request.id && other.kind == Kind::batch && model_.is_ready(other) &&
           model_.can_ever_fit(other);
  }) > 0;
  require((!says("behind") || has_rival) && (!says("to be free") || model_.free_streams() < 1) &&
              (!says("to end") || !request.pending.empty()),
          "reasons: true", "request {} says: {}", id, reason);
}

void World::check_reasons() {
  Queues& queues = *service_->queues();
  const bool idle = connected_.contains("batcon") && model_.free_streams() == model_.config.streams;
  for (const auto& [id, request] : model_.requests) {
    if (request.state != State::waiting) continue;
    const Request stored = queues.get(id);
    const std::string reason = reason_of(queues, stored);
    check_reason(request, reason);
    if (request.by_cron && request.arrival > model_.time) {
      require(stored.earliest_start() == request.arrival, "inheritance: time zone", "request {} says: {}",
              number_of(id), reason);
    }
    if (request.every > Duration() && stored.earliest_start() > model_.time) continue;
    require(
        !idle || request.kind != Kind::batch || !model_.is_ready(request) || !model_.can_ever_fit(request),
        "reservations: no idling", "nothing runs, yet request {} says: {}", number_of(id), reason);
  }
}

// After a user has added to their load.
void World::check_limits(uid_t uid) {
  const UserLimits& limits = model_.config.limits;
  const auto [requests, bytes] = model_.load_of(uid);
  // A job's log is let in past the limits.
  const int64_t logs = model_.count([&](const ModelRequest& each) {
    return each.uid == uid && each.kind == Kind::print && !is_finished(each.state);
  });
  require(limits.waiting == 0 || requests - logs <= limits.waiting, "options: unfinished requests",
          "user {} has {}", uid, requests);
  require(limits.spool == 0 || bytes <= limits.spool, "options: spool space", "user {} holds {} bytes", uid,
          bytes);
}

void World::check_notices() {
  const bool all_sent = connected_.contains("batcon") && errands_open_.empty();
  for (const auto& [id, given] : notices_given_) model_.notices_due.emplace(id, 0);
  for (const auto& [id, due] : model_.notices_due) {
    const int64_t given = notices_given_[id];
    require(all_sent ? given == due : given <= due, "verdicts: notices", "{} has had {} notices, not {}",
            number_of(id), given, due);
  }
}

void World::check_environments() {
  std::set<std::pair<uid_t, Words>> wanted;
  for (const auto& [id, request] : model_.requests) {
    if (!request.pruned) wanted.emplace(request.uid, request.environment);
  }
  const int64_t stored = *database_.integer("SELECT count(*) FROM environments");
  // A notice that has not been given keeps its job's.
  const bool notices_wait = database_.integer("SELECT 1 FROM errands").has_value();
  require(notices_wait ? stored >= std::ssize(wanted) : stored == std::ssize(wanted), "environments",
          "{} are stored, for {} distinct ones", stored, wanted.size());
}

}  // namespace galaxy::simulation
