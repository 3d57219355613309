#include "quasar/capacity.h"

#include "base/log/log.h"
#include "protocol/limits.h"
#include "quasar/attempts.h"
#include "quasar/dependencies.h"
#include "quasar/names.h"
#include "quasar/reasons.h"
#include "quasar/requirements.h"
#include "quasar/rules.h"
#include "quasar/selection.h"

namespace galaxy {
namespace {

constexpr Duration time_between_looks = seconds(2);

Placement plan_force(Queues& queues, const Caller& caller, const Request& request, const Room& room) {
  if (request.is_print()) fail("it is a print request");
  if (request.state() == State::held) fail("it is held; release it first");
  if (request.state() != State::waiting) fail("it is not waiting, but {}", name_of(request.state()));
  if (request.batch().options.on == Venue::slurm) fail("it is for Slurm, which decides when it starts");
  if (waits_for_others(queues, request)) fail("it is {}", reason_of(queues, request));
  if (!caller.owns(request) && request.progress.not_before > queues.time)
    fail("only its owner, {}, may bring its next run forward", request.origin.owner);
  return room.place_beside_streams(request.id, requirements_of(request));
}

}  // namespace

Config with_present_capacity(Config config, Store& store) {
  if (const auto streams = store.counter("streams"); streams && *streams >= 0) {
    if (store.counter("configured_streams") == config.streams) {
      config.streams = *streams;
    } else {
      store.set_counter("streams", -1);
    }
  }
  for (ResourceConfig& resource : config.resources) {
    const int64_t count = resource.automatic ? store.counter("gpus").value_or(0) : 0;
    for (int64_t index = 0; index < count; ++index) resource.devices.push_back(std::to_string(index));
  }
  return config;
}

bool finds_gpus(const Config& config) {
  return std::any_of(config.resources.begin(), config.resources.end(),
                     [](const ResourceConfig& each) { return each.automatic; });
}

Nothing set_streams(Queues& queues, const Caller& caller, const SetStreams& call) {
  if (call.count < 0 || call.count > most_streams) fail("there can be 0 to {} streams", most_streams);
  queues.store.set_counter("streams", call.count);
  queues.store.set_counter("configured_streams", queues.configured_streams);
  queues.is_outdated = true;
  log_info("{} batch streams, by {}", call.count, queues.machine.user_name(caller.uid()));
  return {};
}

Changed force(Queues& queues, const Caller& caller, const Force& call) {
  std::set<RequestId> named, selected;
  for (Selection selection : call.selections) {
    named.insert(selection.ids.begin(), selection.ids.end());
    selection.mine = selection.ids.empty();
    selection.finished = false;
    RequestIds ids = select(queues, caller, selection);
    const auto waits = [&](RequestId id) { return queues.unfinished.find(id)->state == State::waiting; };
    // A name that comes to no waiting job is refused for the reason that its id would be.
    if (selection.ids.empty() && !selection.name.empty() && std::none_of(ids.begin(), ids.end(), waits)) {
      const auto latest = ids.empty() ? latest_named(queues, caller, selection) : std::optional(ids.back());
      if (!latest) fail("there is no request named {}", selection.name);
      named.insert(ids.emplace_back(*latest));
    }
    selected.insert(ids.begin(), ids.end());
  }
  Room room = queues.scheduler.room();
  std::vector<Placement> placements;
  for (const RequestId id : selected) {
    const Request request = queues.get(id);
    if (!named.contains(id) && (request.state() != State::waiting || request.is_print())) continue;
    if (std::ssize(placements) + std::ssize(queues.unfinished.running()) >= most_streams)
      fail("{} jobs can run at once at most; nothing was started", most_streams);
    try {
      placements.push_back(plan_force(queues, caller, request, room));
    } catch (const StorageError&) {
      throw;
    } catch (const Error& error) {
      fail("cannot force request {}: {}{}", number_of(id), error.what(),
           selected.size() > 1 ? "; nothing was started" : "");
    }
    room.occupy(placements.back(), requirements_of(request), false, queues.time);
  }
  if (placements.empty()) fail("none of those is a waiting job");
  Changed changed;
  for (const Placement& placement : placements) {
    start_attempt(queues, placement);
    changed.ids.push_back(placement.id);
  }
  return changed;
}

void take_gpu_survey(Queues& queues, const Caller&, const GpuSurvey& survey) {
  // A fault may pass, so the devices that were found before it stay.
  const auto known = queues.store.counter("gpus");
  if (known != survey.count && (survey.fault.empty() || !known)) {
    queues.store.set_counter("gpus", std::clamp<int64_t>(survey.count, 0, most_streams));
    queues.is_outdated = true;
  }
  Conditions conditions = queues.scheduler.room().conditions();
  if (!survey.fault.empty() && survey.fault != conditions.gpu_fault) log_warning("{}", survey.fault);
  conditions.gpus_seen = survey.fault.empty();
  conditions.gpus_taken = survey.taken;
  conditions.gpu_fault = survey.fault;
  queues.scheduler.set_conditions(std::move(conditions));
}

void read_load(Queues& queues) {
  if (queues.config.max_load <= 0) return;
  Conditions conditions = queues.scheduler.room().conditions();
  conditions.load = queues.machine.load();
  conditions.time = queues.time;
  queues.scheduler.set_conditions(std::move(conditions));
}

void plan_next_look(Queues& queues) {
  Scheduler& scheduler = queues.scheduler;
  const Room& room = scheduler.room();
  const bool for_load = room.is_overloaded() && scheduler.any_ready([](const Requirements& needs) {
    return needs.kind == Kind::batch && needs.on != Venue::slurm;
  });
  const bool for_gpus = finds_gpus(queues.config) && scheduler.any_ready([&](const Requirements& needs) {
    return room.needs_found_gpus(needs);
  });
  if (!for_gpus && room.conditions().gpus_seen) {
    Conditions conditions = room.conditions();
    conditions.gpus_seen = false;  // It would be out of date by the time that it is next wanted.
    conditions.gpus_taken.clear();
    scheduler.set_conditions(std::move(conditions));
  }
  const bool is_due = !queues.next_look || *queues.next_look <= queues.time;
  if (for_gpus && is_due) queues.outbox.send("batcon", SurveyGpus());
  if (is_due) queues.next_look = queues.time + time_between_looks;
  if (!for_load && !for_gpus) queues.next_look.reset();
}

}  // namespace galaxy
