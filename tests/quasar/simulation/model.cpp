#include "tests/quasar/simulation/model.h"

namespace galaxy::simulation {
namespace {

int64_t demand_for(const ModelRequest& request, const std::string& resource) {
  for (const Demand& demand : request.resources) {
    if (demand.name == resource) return demand.count;
  }
  return 0;
}

bool is_running_job(const ModelRequest& request) {
  return request.state == State::running && request.kind == Kind::batch;
}

// The simulation's only cron expression is "*/15 * * * *", which is the same in every real time zone.
Time next_quarter_hour(Time time) {
  constexpr int64_t quarter = minutes(15).milliseconds;
  return {(time.milliseconds / quarter + 1) * quarter};
}

}  // namespace

RequestIds Model::members_of(RequestId id) const {
  return arrays.contains(id) ? arrays.at(id).members : RequestIds{id};
}

bool Model::is_unfinished(RequestId id) const {
  return std::ranges::any_of(members_of(id),
                             [&](RequestId each) { return !is_finished(requests.at(each).state); });
}

bool Model::has_failure(RequestId id) const {
  return std::ranges::any_of(members_of(id),
                             [&](RequestId each) { return is_unsuccessful(requests.at(each).state); });
}

bool Model::recurs(RequestId id) const {
  return std::ranges::any_of(members_of(id), [&](RequestId each) {
    return requests.at(each).recurs() && !is_finished(requests.at(each).state);
  });
}

bool Model::is_in_cycle(const ModelRequest& request) const {
  std::set<RequestId> seen;
  for (RequestIds open{request.id}; !open.empty();) {
    const ModelRequest& waiter = requests.at(open.back());
    open.pop_back();
    for (const auto& [awaited, must_succeed] : waiter.pending) {
      for (const RequestId each : members_of(awaited)) {
        if (each == request.id) return true;
        if (seen.insert(each).second) open.push_back(each);
      }
    }
  }
  return false;
}

int64_t Model::total_of(const std::string& resource) const {
  for (const ResourceConfig& each : config.resources) {
    if (each.name == resource) return std::ssize(each.devices) * each.shares;
  }
  return 0;
}

bool Model::is_ready(const ModelRequest& request) const {
  return request.state == State::waiting && request.depend == 0 && request.pending.empty() &&
         request.arrival <= time;
}

bool Model::can_ever_fit(const ModelRequest& request) const {
  return request.cores <= config.streams && std::ranges::all_of(request.resources, [&](const Demand& each) {
           return each.count <= total_of(each.name);
         });
}

// The simulation's /link is another name for /work.
bool Model::is_beside_unique(const ModelRequest& request) const {
  return count([&](const ModelRequest& other) {
           return is_running_job(other) && other.uid == request.uid && (other.unique || request.unique) &&
                  (other.directory == "/other") == (request.directory == "/other");
         }) > 0;
}

bool Model::is_limited(const ModelRequest& request) const {
  const auto running = [&](auto&& test) {
    return count([&](const ModelRequest& other) {
      return is_running_job(other) && other.uid == request.uid && test(other);
    });
  };
  return (config.limits.running > 0 && running([](auto&) { return true; }) >= config.limits.running) ||
         (request.array_limit > 0 &&
          running([&](auto& other) { return other.array == request.array; }) >= request.array_limit) ||
         is_beside_unique(request);
}

int64_t Model::free_streams() const {
  int64_t free = config.streams;
  for (const auto& [id, request] : requests) free -= is_running_job(request) ? request.cores : 0;
  return free;
}

bool Model::has_room(const ModelRequest& request) const {
  return request.cores <= free_streams() && has_resources(request);
}

bool Model::has_resources(const ModelRequest& request) const {
  return std::ranges::all_of(request.resources, [&](const Demand& demand) {
    int64_t taken = demand.count;
    for (const auto& [id, other] : requests)
      taken += is_running_job(other) ? demand_for(other, demand.name) : 0;
    return taken <= total_of(demand.name);
  });
}

std::pair<int64_t, int64_t> Model::load_of(uid_t uid) const {
  std::set<RequestId> submissions;
  std::pair<int64_t, int64_t> load;
  for (const auto& [id, request] : requests) {
    if (request.uid != uid || is_finished(request.state)) continue;
    ++load.first;
    if (submissions.insert(request.submission).second) load.second += request.bytes;
  }
  return load;
}

void Model::apply(const Switches& switches, ModelRequest& request) {
  request.ready_since.reset();
  request.name = switches.name.value_or(request.name);
  request.priority = switches.priority.value_or(request.priority);
  request.depend =
      std::max<int64_t>(0, switches.depend.value_or(request.depend) + switches.depend_change.value_or(0));
  request.cores = switches.cores.value_or(request.cores);
  request.retries = switches.retries.value_or(request.retries);
  request.restart = switches.restart.value_or(request.restart);
  request.unique = switches.unique.value_or(request.unique);
  request.supersede = switches.supersede.value_or(request.supersede);
  request.resources = switches.resources.value_or(request.resources);
  if (switches.directory) request.directory = *switches.directory;
  if (!switches.variables.empty()) request.variables = switches.variables;
  if (switches.hold) request.state = *switches.hold ? State::held : State::waiting;
  if (switches.after) request.arrival = *switches.after;
  if (switches.cron) request.arrival = next_quarter_hour(std::max(time, switches.after.value_or(time)));
  if (switches.every && !switches.after && request.failures == 0)
    request.arrival = std::min(request.arrival, time);
  if (switches.cron || switches.every) {
    request.by_cron = switches.cron.has_value();
    request.every = switches.every.value_or(Duration());
  }
}

// Whatever is unfinished waits for those of its prerequisites that are.
void Model::wait_for_unfinished() {
  for (auto& [id, request] : requests) {
    if (is_finished(request.state)) continue;
    for (const RequestId awaited : request.prerequisites.follows) {
      if (is_unfinished(awaited)) request.pending.emplace(awaited, false);
    }
    for (const RequestId awaited : request.prerequisites.needs) {
      if (is_unfinished(awaited) && (request.is_unstarted() || !has_failure(awaited)))
        request.pending[awaited] = true;
    }
  }
}

void Model::fail_if_needs_failed(ModelRequest& request, const RequestIds& needs) {
  if (request.is_unstarted() && std::ranges::any_of(needs, [&](RequestId id) { return has_failure(id); }))
    finish(request, State::failed);
}

void Model::settle_waits(const ModelRequest& request, State state) {
  for (auto& [id, waiter] : requests) {
    for (const RequestId ended : {request.id, request.array}) {
      const auto wait = waiter.pending.find(ended);
      if (wait == waiter.pending.end()) continue;
      const bool fails =
          wait->second && (state != State::succeeded || (!is_unfinished(ended) && has_failure(ended)));
      if (fails || !is_unfinished(ended)) waiter.pending.erase(wait);
      if (fails && waiter.is_unstarted()) finish(waiter, State::failed);
    }
  }
}

// For an end, or for the end of a recurring job's run.
void Model::notify(const ModelRequest& request) {
  if (request.array == RequestId::none || !arrays.at(request.array).notify) {
    notices_due[request.id] += request.notify ? 1 : 0;
    return;
  }
  ModelArray& array = arrays.at(request.array);
  const int64_t left = std::ranges::count_if(array.members, [&](RequestId id) { return is_unfinished(id); });
  if (is_finished(request.state) ? left > 0 : ++array.runs < left) return;
  if (!is_finished(request.state)) array.runs = 0;
  ++notices_due[request.array];
}

void Model::finish(ModelRequest& request, State state) {
  request.state = state;
  request.pending.clear();
  if (is_unsuccessful(state) && !request.withdrawn) untold.insert(request.submission);
  notify(request);
  settle_waits(request, state);
}

void Model::submit(uid_t uid, const Submit& call, int64_t bytes) {
  const RequestId first = last_id() + 1;
  const RequestId array = call.indexes.empty() ? RequestId::none : first;
  RequestIds ids;
  for (size_t at = 0; at < std::max<size_t>(1, call.indexes.size()); ++at) {
    const RequestId id = ids.emplace_back(first + static_cast<int64_t>(at + (call.indexes.empty() ? 0 : 1)));
    ModelRequest& request = requests[id] = {id,
                                            array,
                                            first,
                                            uid,
                                            call.print ? Kind::print : Kind::batch,
                                            "",
                                            call.job.directory,
                                            call.context.environment,
                                            {},
                                            bytes,
                                            call.array_limit};
    request.arrival = time;
    request.prerequisites = {call.switches.needs, call.switches.follows};
    request.notify = array == RequestId::none && call.switches.notify.value_or(false);
    apply(call.switches, request);
  }
  if (array != RequestId::none) arrays[array] = {ids, call.switches.notify.value_or(false)};
  wait_for_unfinished();
  for (const RequestId id : ids) fail_if_needs_failed(requests.at(id), call.switches.needs);
}

void Model::revise_whole(const Switches& switches, RequestId whole) {
  bool& notifies = arrays.contains(whole) ? arrays.at(whole).notify : requests.at(whole).notify;
  notifies = switches.notify.value_or(notifies);
  for (const RequestId id : members_of(whole)) {
    ModelRequest& request = requests.at(id);
    request.array_limit = switches.array_limit.value_or(request.array_limit);
    request.prerequisites.add({switches.needs, switches.follows});
    for (const RequestId dropped : switches.dropped) {
      std::erase(request.prerequisites.needs, dropped);
      std::erase(request.prerequisites.follows, dropped);
      request.pending.erase(dropped);
    }
  }
}

void Model::change(uid_t uid, const ChangeAll& call, const RequestIds& changed) {
  const bool revises = call.verb == Verb::modify || call.verb == Verb::rerun;
  const Switches switches = revises ? call.switches : Switches{.hold = call.verb == Verb::hold};
  std::set<RequestId> wholes;
  for (const RequestId id : changed) {
    ModelRequest& request = requests.at(id);
    wholes.insert(std::ranges::count(call.selections.at(0).ids, id) > 0 ? id : request.array);
    if (call.verb == Verb::cancel) {
      if (!request.cancel_ordered) request.withdrawn = request.uid == uid;
      request.cancel_ordered = request.state == State::running;
      if (request.is_unstarted())
        request.pending.clear();  // It does not fail for one that is cancelled with it.
    } else if (call.verb == Verb::rerun) {
      request.state = State::waiting;
      request.arrival = request.by_cron ? next_quarter_hour(time) : time;
      request.failures = 0;
      request.checkpointed = request.has_run = request.withdrawn = false;
      if (!has_failure(request.submission)) untold.erase(request.submission);
      apply(switches, request);
    } else if (call.verb == Verb::pause || call.verb == Verb::resume) {
      request.paused = call.verb == Verb::pause;
      request.paused_by_operator = request.paused && (request.paused_by_operator || request.uid != uid);
    } else if (request.is_unstarted()) {
      apply(switches, request);
    }
  }
  for (const RequestId whole : revises ? wholes : std::set<RequestId>()) revise_whole(switches, whole);
  if (revises) wait_for_unfinished();
  for (const RequestId id : changed) {
    ModelRequest& request = requests.at(id);
    if (call.verb == Verb::cancel && request.is_unstarted()) finish(request, State::cancelled);
    if (call.verb == Verb::rerun) fail_if_needs_failed(request, request.prerequisites.needs);
  }
  // What is given to an array holds for all its members.
  for (const RequestId whole : wholes) {
    for (const RequestId id : members_of(whole)) fail_if_needs_failed(requests.at(id), switches.needs);
  }
}

void Model::end_run(ModelRequest& request, State state) {
  if (!request.recurs()) return finish(request, state);
  request.state = State::waiting;
  request.failures = 0;
  request.checkpointed = request.has_run = false;
  if (request.by_cron) request.arrival = next_quarter_hour(time);
  notify(request);
}

void Model::end_attempt(ModelRequest& request, const Outcome& outcome) {
  const Ending ending = outcome.ending;
  const bool cancelled = std::exchange(request.cancel_ordered, false);
  const bool aborted = std::exchange(request.aborted, false);
  request.paused = request.paused_by_operator = false;
  if (ending == Ending::cancelled || (cancelled && (ending != Ending::succeeded || request.recurs()))) {
    finish(request, State::cancelled);
  } else if (ending == Ending::requeued) {
    request.state = outcome.hold ? State::held : State::waiting;
  } else if (ending == Ending::lost &&
             (request.restart || request.checkpointed || request.kind == Kind::print)) {
    request.state = State::waiting;
  } else if (ending == Ending::failed && !aborted && request.failures < request.retries) {
    request.state = State::waiting;
    request.arrival = time + config.retry_delay * (1 << request.failures++);
    request.checkpointed = false;
  } else {
    end_run(request, ending == Ending::succeeded ? State::succeeded : State::failed);
  }
}

// Others that are ready and could fit must not be passed over without end.
void Model::check_turn(const ModelRequest& started) {
  const Time served_before = std::exchange(last_served_[started.uid], time);
  for (const auto& entry : requests) {
    const RequestId id = entry.first;
    const ModelRequest& other = entry.second;
    if (id == started.id || other.kind != Kind::batch || !is_ready(other) || !can_ever_fit(other) ||
        is_limited(other))
      continue;
    const bool behind_unique =
        count([&](const ModelRequest& each) {
          return each.id != id && each.uid == other.uid && each.state == State::waiting && each.unique;
        }) > 0;
    if (behind_unique || other.recurs() || started.recurs() || time <= stalled_until) continue;
    if (other.uid == started.uid && other.priority >= started.priority && other.arrival < started.arrival &&
        other.ready_since && *other.ready_since < started.ready_since.value_or(time) &&
        !started.checkpointed) {
      for (const Demand& demand : other.resources) {
        int64_t wanted = demand.count + demand_for(started, demand.name);
        for (const auto& [number, each] : requests)
          wanted += is_running_job(each) ? demand_for(each, demand.name) : 0;
        require(demand_for(started, demand.name) == 0 || wanted <= total_of(demand.name),
                "reservations: no starving", "request {} took the {} that the earlier {} waits for",
                number_of(started.id), demand.name, number_of(id));
      }
    }
    const Duration owed = config.aging * (std::max<int64_t>(0, started.priority - other.priority) + 3);
    const Duration passed_over =
        served_before - std::max({other.arrival, last_served_[other.uid], restarted_});
    require(other.uid == started.uid || passed_over < owed || !has_room(other) || !other.resources.empty() ||
                other.unique || !started.resources.empty() || started.cores > 1,
            "reservations: users take turns",
            "request {} is its owner's second in a row, though {} has waited long", number_of(started.id),
            number_of(id));
  }
}

void Model::note_readiness() {
  for (auto& [id, request] : requests) {
    const bool ready = is_ready(request) && can_ever_fit(request) && !is_limited(request);
    request.ready_since = ready ? std::optional(request.ready_since.value_or(time)) : std::nullopt;
  }
}

void Model::start(const Request& assigned) {
  const int64_t id = number_of(assigned.id);
  ModelRequest& request = requests.at(assigned.id);
  require(request.state != State::failed || request.has_run, "verdicts: prerequisites",
          "request {} starts, though what it needs has failed", id);
  require(request.state == State::waiting && assigned.progress.attempts == request.attempts + 1, "runs once",
          "attempt {} of request {} starts while it is {}", assigned.progress.attempts, id,
          name_of(request.state));
  require(request.pending.empty(), "verdicts: prerequisites",
          "request {} starts before what it waits for has ended", id);
  const bool forced = std::exchange(request.forced, false);
  require(forced ? request.depend == 0 : is_ready(request), "options: not too early",
          "request {} starts before its time", id);
  if (request.kind == Kind::batch) {
    require(assigned.begins_run() == !request.has_run ||
                (request.recurs() && assigned.progress.first_attempt == 0),
            "options: --supersede", "request {} is wrong about beginning a run", id);
    require(forced ? has_resources(request) : has_room(request), "reservations: room",
            "request {} starts without room for it", id);
    require(forced ? !is_beside_unique(request) : !is_limited(request), "options: limits on running",
            "request {} starts past a limit, or beside a unique job", id);
    forced ? void(last_served_[request.uid] = time) : check_turn(request);
  }
  request.state = State::running;
  request.token = assigned.progress.attempt.value().token;
  request.has_run = true;
  request.ready_since.reset();
  ++request.attempts;
}

}  // namespace galaxy::simulation
