#include "quasar/waiting_jobs.h"

#include "quasar/dependencies.h"
#include "quasar/verdicts.h"

namespace galaxy {
namespace {

constexpr Duration time_to_call_again = seconds(2);
// This is done after every transaction, so a long chain of prerequisites is followed only so far.
constexpr size_t most_looked_at = 200;

// What the commands in each job wait for, as far as it is unfinished. Forgets those that are over.
std::map<RequestId, RequestIds> open_waits(Queues& queues) {
  std::map<RequestId, RequestIds> waits;
  auto& commands = queues.waiting_jobs.commands;
  for (auto at = commands.begin(); at != commands.end();) {
    const RequestId job = at->first.first;
    RequestIds& awaited = at->second.awaited;
    while (!awaited.empty() && !is_unfinished(queues, awaited.back())) awaited.pop_back();
    if (awaited.empty() || at->second.expiry <= queues.machine.uptime() ||
        !queues.unfinished.running().contains(job) || !queues.machine.is_alive(at->second.process)) {
      at = commands.erase(at);
      continue;
    }
    const auto count = static_cast<ptrdiff_t>(std::min(awaited.size(), most_looked_at));
    waits[job].insert(waits[job].end(), awaited.end() - count, awaited.end());
    ++at;
  }
  return waits;
}

bool is_yet_to_start(Queues& queues, RequestId id) {
  return is_unfinished(queues, id) && standing_of(queues, id).tallies.unstarted() > 0;
}

// The members that stand for an array. None while it is getting on, with a member running outside `jobs`.
RequestIds members_to_look_at(Queues& queues, const Array& array, const std::set<RequestId>& jobs) {
  RequestIds ids(jobs.lower_bound(array.first_member()), jobs.upper_bound(array.last_member()));
  if (std::ssize(ids) < array.tallies[State::running]) return {};
  if (ids.empty()) ids = queues.unfinished_members(array, 1);
  return ids;
}

// Whether `id` cannot end while all of `jobs` go on running. `room` holds only those.
bool is_held_up(Queues& queues, RequestId id, const std::set<RequestId>& jobs, const Room& room) {
  std::set<RequestId> seen;
  for (RequestIds open{id}; !open.empty() && seen.size() < most_looked_at;) {
    const RequestId next = open.back();
    open.pop_back();
    if (jobs.contains(next)) return true;
    if (!seen.insert(next).second || !is_unfinished(queues, next)) continue;
    if (const Requirements* needs = queues.scheduler.requirements_of(next)) {
      if (room.has_station(*needs) && !room.fits(*needs)) return true;
      continue;
    }
    const Array* array = queues.find_array(next);
    const RequestIds further = array != nullptr ? members_to_look_at(queues, *array, jobs)
                                                : awaited_by(queues, next, most_looked_at);
    if (!queues.unfinished.running().contains(next)) open.insert(open.end(), further.begin(), further.end());
  }
  return false;
}

// Starts from all the waiting jobs, and leaves out each that could go on if the rest never did.
std::map<RequestId, RequestId> find_stuck(Queues& queues, const std::map<RequestId, RequestIds>& waits) {
  std::set<RequestId> jobs;
  for (const auto& [job, awaited] : waits) jobs.insert(job);
  std::map<RequestId, RequestId> stuck;
  while (stuck.size() != jobs.size()) {
    const Room room = queues.scheduler.room().with_only(jobs);
    for (const RequestId job : jobs) {
      const RequestIds& awaited = waits.at(job);
      const auto found = std::find_if(awaited.begin(), awaited.end(),
                                      [&](RequestId id) { return is_held_up(queues, id, jobs, room); });
      if (found != awaited.end()) stuck[job] = *found;
    }
    if (std::erase_if(jobs, [&](RequestId job) { return !stuck.contains(job); }) > 0) stuck.clear();
  }
  return stuck;
}

}  // namespace

RequestId job_of(Queues& queues, const Caller& caller, RequestId within) {
  const auto is_theirs = [&](RequestId id) { return queues.unfinished.find(id)->uid == caller.uid(); };
  const std::set<RequestId>& running = queues.unfinished.running();
  if (running.contains(within) && is_theirs(within)) return within;
  if (std::none_of(running.begin(), running.end(), is_theirs)) return RequestId::none;
  const auto mark = queues.machine.mark_of(caller.peer.pid);
  const auto found = std::find_if(running.begin(), running.end(), [&](RequestId id) {
    return is_theirs(id) && queues.unfinished.find(id)->mark == mark;
  });
  return found == running.end() ? RequestId::none : *found;
}

void note_waiting(Queues& queues, const Caller& caller, RequestId job, const RequestIds& awaited,
                  Duration patience) {
  if (job == RequestId::none) return;
  queues.waiting_jobs.commands[{job, caller.peer.address}] = {
      awaited, queues.machine.uptime() + std::min(patience, minutes(1)) + time_to_call_again,
      caller.peer.pid};
}

void review_waiting_jobs(Queues& queues) {
  const std::map<RequestId, RequestIds> waits = open_waits(queues);
  std::set<RequestId> stalled;
  for (const auto& [job, awaited] : waits) {
    if (std::any_of(awaited.begin(), awaited.end(),
                    [&](RequestId id) { return is_yet_to_start(queues, id); }))
      stalled.insert(job);
  }
  queues.scheduler.set_stalled(std::move(stalled));
  queues.waiting_jobs.stuck = find_stuck(queues, waits);
}

std::optional<std::string> stuck_job_reason(const Queues& queues, RequestId job) {
  const auto found = queues.waiting_jobs.stuck.find(job);
  if (found == queues.waiting_jobs.stuck.end()) return std::nullopt;
  return format(
      "deadlock: request {} waits for request {}, which cannot end while waiting jobs keep their streams, "
      "directories and resources; make room, cancel one, or use --needs instead of waiting",
      number_of(job), number_of(found->second));
}

std::optional<std::string> kept_back_reason(const Queues& queues, const Request& request) {
  for (const auto& [job, awaited] : queues.waiting_jobs.stuck) {
    if (awaited == request.id || awaited == request.array())
      return format("deadlock: request {} keeps running while it waits for this one", number_of(job));
  }
  return std::nullopt;
}

}  // namespace galaxy
