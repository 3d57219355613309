#include "quasar/scheduler.h"

#include "base/strings.h"

namespace galaxy {
namespace {

constexpr int64_t most_urgency = 10;

Time time_of_urgency(const Candidate& candidate, int64_t level) {
  return *candidate.deadline - minutes(int64_t{1} << (most_urgency - level));
}

Kind kind_run_on(const Station& station) {
  return station.kind == StationKind::printer ? Kind::print : Kind::batch;
}

}  // namespace

int64_t urgency(const Candidate& candidate, Time time) {
  int64_t level = 0;
  while (candidate.deadline && level < most_urgency && time >= time_of_urgency(candidate, level + 1)) ++level;
  return level;
}

Time rank_of(const Candidate& candidate, int64_t priority, Duration aging, Time time) {
  // Length costs less than half a step, so that it never outweighs a level of priority.
  const int64_t length = candidate.length.whole_seconds();
  const Duration handicap = aging * (length * 500 / (length + 3600)) / 1000;
  return candidate.arrival + handicap -
         aging * (priority + urgency(candidate, time) + (candidate.checkpointed ? 1 : 0));
}

Scheduler::Scheduler(Policy policy, std::vector<Station> stations)
    : policy_(std::move(policy)), stations_(std::move(stations)) {}

void Scheduler::set_station(size_t position, const Station& station) {
  stations_.at(position) = station;
  unpark();
}

void Scheduler::set_online(Kind kind, bool online) {
  online ? void(online_.insert(kind)) : void(online_.erase(kind));
}

void Scheduler::unpark() {
  for (const Requirements& needs : std::exchange(parked_, {})) {
    const auto lane = lanes_.find(needs);
    if (lane == lanes_.end() || !lane->second.parked) continue;
    lane->second.parked = false;
    show_head(lane, true);
  }
}

void Scheduler::show_head(Lanes::iterator lane, bool shown) {
  if (lane->second.parked || lane->second.places.empty()) return;
  const auto heads = heads_.try_emplace({lane->first.kind, lane->first.priority, lane->first.uid}).first;
  if (shown) {
    heads->second.emplace(*lane->second.places.begin(), lane);
  } else if (heads->second.erase(*lane->second.places.begin()); heads->second.empty()) {
    heads_.erase(heads);
  }
}

void Scheduler::place(Entry& entry, Time time) {
  const Candidate& candidate = entry.candidate;
  if (candidate.deferred && candidate.arrival > time) {
    entry.review = candidate.arrival;
  } else {
    entry.rank = rank_of(candidate, entry.lane->first.priority, policy_.aging, time);
    show_head(entry.lane, false);
    entry.lane->second.places.emplace(*entry.rank, candidate.id);
    show_head(entry.lane, true);
    const int64_t level = urgency(candidate, time);
    if (candidate.deadline && level < most_urgency) entry.review = time_of_urgency(candidate, level + 1);
  }
  if (entry.review) reviews_.emplace(*entry.review, candidate.id);
}

void Scheduler::displace(Entry& entry) {
  if (entry.review) reviews_.erase({*entry.review, entry.candidate.id});
  if (entry.rank) {
    show_head(entry.lane, false);
    entry.lane->second.places.erase({*entry.rank, entry.candidate.id});
    show_head(entry.lane, true);
  }
  entry.rank = entry.review = std::nullopt;
}

void Scheduler::add(const Candidate& candidate, const Requirements& requirements, Time time) {
  remove(candidate.id);
  Entry& entry = entries_[candidate.id] = {candidate, lanes_.try_emplace(requirements).first};
  ++entry.lane->second.members;
  place(entry, time);
}

void Scheduler::remove(RequestId id) {
  const auto found = entries_.find(id);
  if (found == entries_.end()) return;
  displace(found->second);
  if (--found->second.lane->second.members == 0) lanes_.erase(found->second.lane);
  entries_.erase(found);
}

std::optional<Time> Scheduler::next_change() const {
  return reviews_.empty() ? std::nullopt : std::optional(reviews_.begin()->first);
}

void Scheduler::occupy(const Placement& placement, const Requirements& requirements, bool on_slurm) {
  runs_[placement.id] = {placement, requirements, on_slurm};
  last_turn_[{requirements.kind, requirements.uid}] = ++turns_;
  if (placement.station < stations_.size()) stations_[placement.station].running = placement.id;
  remove(placement.id);
}

void Scheduler::vacate(RequestId id) {
  const auto run = runs_.find(id);
  if (run == runs_.end()) return;
  if (const size_t station = run->second.placement.station; station < stations_.size()) {
    stations_[station].running = RequestId::none;
  }
  runs_.erase(run);
}

bool Scheduler::is_free(const Station& station) const {
  return station.in_service() && station.running == RequestId::none && station.kind != StationKind::reader;
}

bool Scheduler::suits(const Station& station, const Requirements& needs) const {
  if (needs.kind == Kind::print) return station.kind == StationKind::printer && station.name == needs.printer;
  if (station.kind == StationKind::batch_stream) return needs.on != Venue::slurm;
  return station.kind == StationKind::slurm_stream &&
         (needs.on == Venue::slurm || (needs.on == Venue::any && policy_.overflow));
}

bool Scheduler::accepts(const Station& station, const Requirements& needs) const {
  return suits(station, needs) && station.priorities.holds(needs.priority) &&
         station.sizes.holds(needs.size) && station.forms == needs.forms &&
         (station.assistance || !needs.assistance);
}

bool Scheduler::has_station(const Requirements& needs) const {
  const auto streams = std::count_if(stations_.begin(), stations_.end(), [](const Station& station) {
    return station.kind == StationKind::batch_stream && station.in_service();
  });
  return std::any_of(stations_.begin(), stations_.end(), [&](const Station& station) {
    return station.in_service() && accepts(station, needs) &&
           (station.kind != StationKind::batch_stream || needs.cores <= streams);
  });
}

bool Scheduler::at_limit(const Requirements& needs) const {
  if (needs.kind != Kind::batch || (policy_.running_limit == 0 && needs.array_limit == 0)) return false;
  int64_t of_user = 0, of_array = 0;
  for (const auto& [id, run] : runs_) {
    of_user += run.requirements.kind == Kind::batch && run.requirements.uid == needs.uid;
    of_array += run.requirements.array == needs.array;
  }
  return (policy_.running_limit > 0 && of_user >= policy_.running_limit) ||
         (needs.array_limit > 0 && of_array >= needs.array_limit);
}

// Only a user's own jobs count, or anybody could shut others out of a folder.
const Scheduler::Run* Scheduler::clash(const Requirements& needs) const {
  for (const auto& [id, run] : runs_) {
    const Requirements& other = run.requirements;
    if ((needs.unique || other.unique) && other.kind == needs.kind && other.uid == needs.uid &&
        other.directory == needs.directory) {
      return &run;
    }
  }
  return nullptr;
}

// A job of several cores runs in one stream and keeps others idle.
int64_t Scheduler::spare_streams() const {
  int64_t spare = 0;
  for (const Station& station : stations_)
    spare += station.kind == StationKind::batch_stream && is_free(station);
  for (const auto& [id, run] : runs_) spare -= run.on_slurm ? 0 : run.requirements.cores - 1;
  return spare;
}

std::optional<Grant> Scheduler::allocate(const Demand& demand) const {
  const auto resource = std::find_if(policy_.resources.begin(), policy_.resources.end(),
                                     [&](const ResourceConfig& each) { return each.name == demand.name; });
  if (resource == policy_.resources.end()) return std::nullopt;
  std::map<std::string, int64_t> taken;
  for (const auto& [id, run] : runs_) {
    for (const Grant& grant : run.placement.grants) {
      if (grant.name != demand.name) continue;
      for (const std::string& device : grant.devices) ++taken[device];
    }
  }
  // The emptiest devices first, and as few of them as will do.
  Words devices = resource->devices;
  std::stable_sort(devices.begin(), devices.end(),
                   [&](const auto& a, const auto& b) { return taken[a] < taken[b]; });
  Grant grant{demand.name, {}, resource->variable};
  for (const std::string& device : devices) {
    const int64_t shares =
        std::min(resource->shares - taken[device], demand.count - std::ssize(grant.devices));
    grant.devices.insert(grant.devices.end(), std::max<int64_t>(shares, 0), device);
  }
  return std::ssize(grant.devices) == demand.count ? std::optional(grant) : std::nullopt;
}

std::optional<Placement> Scheduler::fit(RequestId id, const Requirements& needs, Reserved& reserved,
                                        std::optional<size_t> named) const {
  if (at_limit(needs)) return std::nullopt;
  const std::string directory = format("{}:{}", needs.uid, needs.directory);
  if (clash(needs) != nullptr || reserved.directories.contains(directory)) {
    if (needs.unique) reserved.directories.insert(directory);
    return std::nullopt;
  }

  // Slurm shares out its own cores and devices.
  std::vector<Grant> grants;
  bool room = needs.kind == Kind::batch && needs.on != Venue::slurm;
  if (room) {
    for (const Demand& demand : needs.resources) {
      const auto grant = reserved.resources.contains(demand.name) ? std::nullopt : allocate(demand);
      grant ? grants.push_back(*grant) : void(room = false);
      if (!grant) reserved.resources.insert(demand.name);
    }
  }
  const bool short_of_streams = room && (reserved.streams || spare_streams() < needs.cores);
  for (size_t at = 0; at < stations_.size(); ++at) {
    const Station& station = stations_[at];
    if (!is_free(station) || !(named ? at == *named && suits(station, needs) : accepts(station, needs)))
      continue;
    if (station.kind != StationKind::batch_stream) return Placement{id, at};
    if (room && !short_of_streams) return Placement{id, at, grants};
  }
  if (short_of_streams && needs.cores > 1) reserved.streams = true;
  return std::nullopt;
}

std::optional<Placement> Scheduler::choose_named() {
  for (size_t at = 0; at < stations_.size(); ++at) {
    const Station& station = stations_[at];
    const auto entry = entries_.find(station.next);
    if (entry == entries_.end() || !entry->second.rank || !online_.contains(kind_run_on(station))) continue;
    Reserved nothing;
    if (auto placement = fit(station.next, entry->second.lane->first, nothing, at)) return placement;
  }
  return std::nullopt;
}

std::optional<Placement> Scheduler::choose_for(Kind kind) {
  const auto usable = [&](const Station& station) {
    return is_free(station) && kind_run_on(station) == kind;
  };
  if (!online_.contains(kind) || std::none_of(stations_.begin(), stations_.end(), usable))
    return std::nullopt;

  struct Cursor {
    int64_t priority, last_turn;
    Heads::const_iterator at, end;
  };
  std::vector<Lanes::iterator> homeless;
  const auto finds_lane = [&](Cursor& cursor) {
    for (; cursor.at != cursor.end && !has_station(cursor.at->second->first); ++cursor.at)
      homeless.push_back(cursor.at->second);
    return cursor.at != cursor.end;
  };
  std::vector<Cursor> cursors;
  for (const auto& [turn, heads] : heads_) {
    const auto& [its_kind, priority, uid] = turn;
    if (its_kind != kind || at_limit({.kind = kind, .uid = uid})) continue;
    Cursor cursor{priority, last_turn_[{kind, uid}], heads.begin(), heads.end()};
    if (finds_lane(cursor)) cursors.push_back(cursor);
  }

  std::optional<Placement> placement;
  Reserved reserved;
  while (!placement && !cursors.empty()) {
    // The best rank names the priority, and among the users who wait there it is the longest unserved's turn.
    auto cursor = std::min_element(cursors.begin(), cursors.end(), [](const Cursor& a, const Cursor& b) {
      return a.at->first < b.at->first;
    });
    for (auto other = cursors.begin(); other != cursors.end(); ++other) {
      if (other->priority == cursor->priority &&
          std::tie(other->last_turn, other->at->first) < std::tie(cursor->last_turn, cursor->at->first)) {
        cursor = other;
      }
    }
    const auto& [head, lane] = *cursor->at++;
    placement = fit(head.second, lane->first, reserved);
    if (!finds_lane(*cursor)) cursors.erase(cursor);
  }
  for (const auto lane : homeless) {
    show_head(lane, false);
    lane->second.parked = true;
    parked_.push_back(lane->first);
  }
  if (parked_.size() > 2 * lanes_.size() + 64) unpark();  // Sheds the names of lanes that have gone.
  return placement;
}

std::optional<Placement> Scheduler::choose(Time time) {
  while (!reviews_.empty() && reviews_.begin()->first <= time) {
    Entry& entry = entries_.at(reviews_.begin()->second);
    displace(entry);
    place(entry, time);
  }
  auto placement = choose_named();
  if (!placement) placement = choose_for(Kind::batch);
  return placement ? placement : choose_for(Kind::print);
}

std::string Scheduler::obstacle(const Requirements& needs) const {
  const bool printing = needs.kind == Kind::print;
  const std::string station = printing                   ? "printer " + needs.printer
                              : needs.on == Venue::slurm ? "a Slurm stream"
                                                         : "a batch stream";
  const auto any = [&](auto&& test) {
    return std::any_of(stations_.begin(), stations_.end(),
                       [&](const Station& each) { return suits(each, needs) && test(each); });
  };
  if (!online_.contains(needs.kind)) return format("waiting for {} to start", printing ? "LPTSPL" : "BATCON");
  if (!any([](const Station&) { return true; }))
    return format("waiting for {}, which the configuration lacks", station);
  if (!any([](const Station& each) { return each.in_service(); }))
    return format("waiting for the operator to start {}", station);
  if (!any([&](const Station& each) { return each.forms == needs.forms; })) {
    return format("waiting for the forms {} to be mounted on {}", needs.forms, station);
  }
  if (!has_station(needs)) {
    return format(
        "waiting for {} whose limits allow priority {}, {}{}{}", station, needs.priority,
        needs.size == Range().most ? "no time limit" : counted(needs.size, printing ? "page" : "minute"),
        needs.assistance ? ", operator assistance" : "",
        needs.cores > 1 ? format(", {} cores", needs.cores) : "");
  }
  if (at_limit({.kind = needs.kind, .uid = needs.uid})) {
    return format("its owner is at the limit of {}", counted(policy_.running_limit, "running job"));
  }
  if (at_limit(needs))
    return format("its array is at its limit of {}", counted(needs.array_limit, "running job"));
  if (const Run* run = clash(needs)) {
    return format("waiting for request {}, which runs in the same directory (UNIQUE)",
                  number_of(run->placement.id));
  }
  if (printing) return format("waiting for {} to be free", station);
  if (needs.on != Venue::slurm) {
    for (const Demand& demand : needs.resources) {
      if (!allocate(demand)) return format("waiting for {} of the resource {}", demand.count, demand.name);
    }
    if (needs.cores > 1 && spare_streams() < needs.cores) return format("waiting for {} cores", needs.cores);
    if (spare_streams() > 0 &&
        any([&](const Station& each) { return is_free(each) && accepts(each, needs); })) {
      return "waiting behind an earlier job that needs more room";
    }
  }
  return format("waiting for {} to be free", station);
}

}  // namespace galaxy
