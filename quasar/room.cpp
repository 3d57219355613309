#include "quasar/room.h"

namespace galaxy {
namespace {

Requirements with_one_core(Requirements needs) {
  needs.cores = 1;
  return needs;
}

}  // namespace

void Room::occupy(const Placement& placement, const Requirements& requirements, bool on_slurm) {
  runs_[placement.id] = {placement, requirements, on_slurm};
  if (placement.station < stations_.size()) stations_[placement.station].running = placement.id;
}

void Room::vacate(RequestId id) {
  const auto run = runs_.find(id);
  if (run == runs_.end()) return;
  if (const size_t station = run->second.placement.station; station < stations_.size())
    stations_[station].running = RequestId::none;
  runs_.erase(run);
}

Room Room::with_only(const std::set<RequestId>& running) const {
  Room rest = *this;
  for (const auto& [id, run] : runs_) {
    if (!running.contains(id)) rest.vacate(id);
  }
  return rest;
}

bool Room::is_free(const Station& station) const {
  return station.in_service() && station.running == RequestId::none && station.kind != StationKind::reader;
}

bool Room::has_free_station(Kind kind) const {
  return std::any_of(stations_.begin(), stations_.end(), [&](const Station& station) {
    return is_free(station) && (station.kind == StationKind::printer) == (kind == Kind::print);
  });
}

bool Room::suits(const Station& station, const Requirements& needs) const {
  if (needs.kind == Kind::print) return station.kind == StationKind::printer && station.name == needs.printer;
  if (station.kind == StationKind::batch_stream) return needs.on != Venue::slurm;
  return station.kind == StationKind::slurm_stream &&
         (needs.on == Venue::slurm || (needs.on == Venue::any && policy_.overflow));
}

bool Room::accepts(const Station& station, const Requirements& needs) const {
  return suits(station, needs) && station.priorities.holds(needs.priority) &&
         station.sizes.holds(needs.size) && station.forms == needs.forms &&
         (station.assistance || !needs.assistance);
}

// Whether this machine has the cores and resources at all. Slurm shares out its own.
bool Room::could_run_here(const Requirements& needs) const {
  if (needs.kind != Kind::batch || needs.on == Venue::slurm) return false;
  const auto streams = std::count_if(stations_.begin(), stations_.end(), [](const Station& station) {
    return station.kind == StationKind::batch_stream && station.in_service();
  });
  return needs.cores <= streams &&
         std::all_of(needs.resources.begin(), needs.resources.end(),
                     [&](const Demand& demand) { return demand.count <= total_shares(demand.name); });
}

bool Room::has_station(const Requirements& needs) const {
  const bool here = could_run_here(needs);
  return std::any_of(stations_.begin(), stations_.end(), [&](const Station& station) {
    return station.in_service() && accepts(station, needs) &&
           (station.kind != StationKind::batch_stream || here);
  });
}

bool Room::at_limit(const Requirements& needs) const {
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
const Room::Run* Room::clash(const Requirements& needs) const {
  for (const auto& [id, run] : runs_) {
    const Requirements& other = run.requirements;
    if ((needs.unique || other.unique) && other.kind == needs.kind && other.uid == needs.uid &&
        other.directory == needs.directory) {
      return &run;
    }
  }
  return nullptr;
}

// A job of several cores runs in one stream and keeps others idle. So does one whose stream has been removed.
int64_t Room::spare_streams() const {
  int64_t spare = 0;
  for (const Station& station : stations_)
    spare += station.kind == StationKind::batch_stream && is_free(station);
  for (const auto& [id, run] : runs_) {
    if (run.requirements.kind == Kind::batch && !run.on_slurm)
      spare -= run.requirements.cores - (run.placement.station < stations_.size() ? 1 : 0);
  }
  return spare;
}

const ResourceConfig* Room::find_resource(const std::string& name) const {
  const auto found = std::find_if(policy_.resources.begin(), policy_.resources.end(),
                                  [&](const ResourceConfig& each) { return each.name == name; });
  return found == policy_.resources.end() ? nullptr : &*found;
}

int64_t Room::total_shares(const std::string& name) const {
  const ResourceConfig* resource = find_resource(name);
  return resource == nullptr ? 0 : std::ssize(resource->devices) * resource->shares;
}

// By device.
std::map<std::string, int64_t> Room::taken_shares(const std::string& name) const {
  std::map<std::string, int64_t> taken;
  for (const auto& [id, run] : runs_) {
    for (const Grant& grant : run.placement.grants) {
      if (grant.name != name) continue;
      for (const std::string& device : grant.devices) ++taken[device];
    }
  }
  return taken;
}

// Shares of a device that the configuration has dropped still count, as it may stand for a mere number.
int64_t Room::free_shares(const std::string& name) const {
  int64_t free = total_shares(name);
  for (const auto& [device, count] : taken_shares(name)) free -= count;
  return free;
}

// The emptiest devices first, and as few of them as will do. The shares must be free.
Grant Room::allocate(const Demand& demand) const {
  const ResourceConfig& resource = *find_resource(demand.name);
  std::map<std::string, int64_t> taken = taken_shares(demand.name);
  Words devices = resource.devices;
  std::stable_sort(devices.begin(), devices.end(),
                   [&](const auto& a, const auto& b) { return taken[a] < taken[b]; });
  Grant grant{demand.name, {}, resource.variable};
  for (const std::string& device : devices) {
    const int64_t shares =
        std::min(resource.shares - taken[device], demand.count - std::ssize(grant.devices));
    grant.devices.insert(grant.devices.end(), std::max<int64_t>(shares, 0), device);
  }
  return grant;
}

// A request gathers what it needs in one order: its directory, its resources, its streams. It reserves the
// first that it lacks and all before that, so it never loses ground, and two cannot hold each other up.
Fit Room::fit(RequestId id, const Requirements& needs, Reservations& reservations,
              std::optional<size_t> named) const {
  Fit fit;
  if (at_limit(needs)) return fit;
  const auto reserve_directory = [&] {
    auto& directory =
        reservations.directories.try_emplace({needs.uid, needs.directory}, Reservations::Directory{id, false})
            .first->second;
    directory.alone = directory.alone || needs.unique;
  };
  if (const auto kept = reservations.directories.find({needs.uid, needs.directory});
      kept != reservations.directories.end() && (kept->second.alone || needs.unique)) {
    fit.behind = kept->second.holder;
  }
  if (fit.behind != RequestId::none || clash(needs) != nullptr) {
    reserve_directory();
    return fit;
  }

  const bool here = could_run_here(needs);
  bool has_resources = here;
  for (const Demand& demand : needs.resources) {
    const auto kept = reservations.resources.find(demand.name);
    const bool is_kept = kept != reservations.resources.end();
    if (!here || free_shares(demand.name) - (is_kept ? kept->second.count : 0) >= demand.count) continue;
    has_resources = false;
    if (is_kept) fit.behind = kept->second.holder;
  }
  if (has_resources) fit.behind = reservations.streams;
  const bool has_streams = has_resources && fit.behind == RequestId::none && spare_streams() >= needs.cores;
  for (size_t at = 0; at < stations_.size(); ++at) {
    const Station& station = stations_[at];
    const bool local = station.kind == StationKind::batch_stream;
    if (!is_free(station) || (local && !has_streams) ||
        !(named ? at == *named && suits(station, needs) : accepts(station, needs)))
      continue;
    fit = {Placement{id, at}};
    for (const Demand& demand : local ? needs.resources : std::vector<Demand>())
      fit.placement->grants.push_back(allocate(demand));
    return fit;
  }

  // One that waits only for a station that is kept for few requests must not close the directory to the rest.
  fit.reserves = here && (!needs.resources.empty() || needs.cores > 1);
  if (fit.reserves || needs.unique) reserve_directory();
  if (!fit.reserves) return fit;
  for (const Demand& demand : needs.resources)
    reservations.resources.try_emplace(demand.name, Reservations::Shares{id, 0}).first->second.count +=
        demand.count;
  if (has_resources && !has_streams && needs.cores > 1 && reservations.streams == RequestId::none)
    reservations.streams = id;
  return fit;
}

bool Room::fits(const Requirements& needs) const {
  Reservations none;
  return fit(RequestId::none, needs, none).placement.has_value();
}

std::optional<std::string> Room::missing_station(const Requirements& needs,
                                                 const std::string& station) const {
  const auto any = [&](auto&& test) {
    return std::any_of(stations_.begin(), stations_.end(),
                       [&](const Station& each) { return suits(each, needs) && test(each); });
  };
  if (has_station(needs)) return std::nullopt;
  if (!any([](const Station&) { return true; }))
    return format("waiting for {}, which the configuration lacks", station);
  if (!any([](const Station& each) { return each.in_service(); }))
    return format("waiting for the operator to start {}", station);
  if (!any([&](const Station& each) { return each.forms == needs.forms; }))
    return format("waiting for the forms {} to be mounted on {}", needs.forms, station);
  if (needs.cores > 1 && needs.on != Venue::slurm && has_station(with_one_core(needs)))
    return format("waiting for the operator to start more batch streams, as it needs {} cores", needs.cores);
  return format("waiting for {} whose limits allow priority {}, {}{}{}", station, needs.priority,
                needs.size == Range().most
                    ? "no time limit"
                    : counted(needs.size, needs.kind == Kind::print ? "page" : "minute"),
                needs.assistance ? ", operator assistance" : "",
                needs.cores > 1 ? format(", {} cores", needs.cores) : "");
}

std::optional<std::string> Room::obstacle(const Requirements& needs) const {
  if (fits(needs)) return std::nullopt;
  const std::string station = needs.kind == Kind::print  ? "printer " + needs.printer
                              : needs.on == Venue::slurm ? "a Slurm stream"
                                                         : "a batch stream";
  if (auto missing = missing_station(needs, station)) return missing;
  if (at_limit({.kind = needs.kind, .uid = needs.uid}))
    return format("its owner is at the limit of {}", counted(policy_.running_limit, "running job"));
  if (at_limit(needs))
    return format("its array is at its limit of {}", counted(needs.array_limit, "running job"));
  if (const Run* run = clash(needs))
    return format("waiting for request {}, which runs in the same directory (UNIQUE)",
                  number_of(run->placement.id));
  if (!could_run_here(needs))
    return format("waiting for {} to be free", needs.kind == Kind::print ? station : "a Slurm stream");
  for (const Demand& demand : needs.resources) {
    if (free_shares(demand.name) < demand.count)
      return format("waiting for {} of the resource {}", demand.count, demand.name);
  }
  if (spare_streams() >= needs.cores) return "waiting, as the batch streams whose limits allow it are busy";
  return needs.cores > 1 ? format("waiting for {} cores", needs.cores)
                         : format("waiting for {} to be free", station);
}

}  // namespace galaxy
