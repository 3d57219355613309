// The part of Room that counts memory and the shares of devices.
#include "quasar/room.h"

namespace galaxy {
namespace {

bool is_memory(const Demand& demand) {
  return demand.name.empty();
}

}  // namespace

std::vector<Demand> Room::demands_of(const Requirements& needs) const {
  std::vector<Demand> demands = needs.resources;
  if (policy_.memory > 0 && needs.memory > 0) demands.push_back({"", needs.memory});
  return demands;
}

const ResourceConfig* Room::find_resource(const std::string& name) const {
  const auto found = std::find_if(policy_.resources.begin(), policy_.resources.end(),
                                  [&](const ResourceConfig& each) { return each.name == name; });
  return found == policy_.resources.end() ? nullptr : &*found;
}

bool Room::needs_found_gpus(const Requirements& needs) const {
  return needs.on != Venue::slurm &&
         std::any_of(needs.resources.begin(), needs.resources.end(), [&](const Demand& demand) {
           const ResourceConfig* resource = find_resource(demand.name);
           return resource != nullptr && resource->automatic;
         });
}

bool Room::is_taken_outside(const ResourceConfig& resource, const std::string& device) const {
  const Words& taken = conditions_.gpus_taken;
  return resource.automatic && std::count(taken.begin(), taken.end(), device) > 0;
}

int64_t Room::total_for(const Demand& demand, bool without_taken_outside) const {
  if (is_memory(demand)) return policy_.memory;
  const ResourceConfig* resource = find_resource(demand.name);
  if (resource == nullptr) return 0;
  const int64_t devices =
      std::count_if(resource->devices.begin(), resource->devices.end(), [&](const std::string& device) {
        return !without_taken_outside || !is_taken_outside(*resource, device);
      });
  return demand.separate ? devices : devices * resource->shares;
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
int64_t Room::free_for(const Demand& demand) const {
  int64_t free = total_for({demand.name}, true);
  if (is_memory(demand)) {
    for (const auto& [id, run] : runs_)
      free -= run.on_slurm ? 0 : std::min(run.requirements.memory, policy_.memory);
    return free;
  }
  const ResourceConfig* resource = find_resource(demand.name);
  if (resource == nullptr || (resource->automatic && !conditions_.gpus_seen)) return 0;
  std::map<std::string, int64_t> taken = taken_shares(demand.name);
  for (const auto& [device, count] : taken) free -= is_taken_outside(*resource, device) ? 0 : count;
  if (!demand.separate) return free;
  return std::min<int64_t>(
      free, std::count_if(resource->devices.begin(), resource->devices.end(), [&](const std::string& device) {
        return taken[device] < resource->shares && !is_taken_outside(*resource, device);
      }));
}

// The emptiest devices first, and as few of them as will do. The shares must be free.
std::vector<Grant> Room::allocate(const Requirements& needs) const {
  std::vector<Grant> grants;
  for (const Demand& demand : needs.resources) {
    const ResourceConfig& resource = *find_resource(demand.name);
    std::map<std::string, int64_t> taken = taken_shares(demand.name);
    Words devices = resource.devices;
    std::erase_if(devices, [&](const std::string& device) { return is_taken_outside(resource, device); });
    std::stable_sort(devices.begin(), devices.end(),
                     [&](const auto& a, const auto& b) { return taken[a] < taken[b]; });
    Grant& grant = grants.emplace_back(Grant{demand.name, {}, resource.variable});
    for (const std::string& device : devices) {
      const int64_t shares =
          std::min({resource.shares - taken[device], demand.count - std::ssize(grant.devices),
                    demand.separate ? 1 : demand.count});
      grant.devices.insert(grant.devices.end(), std::max<int64_t>(shares, 0), device);
    }
  }
  return grants;
}

std::optional<std::string> Room::lack_of(const Demand& demand) const {
  const int64_t free = free_for(demand);
  if (free >= demand.count) return std::nullopt;
  if (is_memory(demand)) {
    return format("waiting for {} of memory; running jobs have left {} of {}", format_size(demand.count),
                  format_size(std::max<int64_t>(free, 0)), format_size(policy_.memory));
  }
  const ResourceConfig* resource = find_resource(demand.name);
  const Conditions& seen = conditions_;
  const bool automatic = resource != nullptr && resource->automatic;
  if (automatic && !seen.gpus_seen)
    return "waiting to learn which GPUs are free" + (seen.gpu_fault.empty() ? "" : ": " + seen.gpu_fault);
  return format("waiting for {} of the resource {}{}", demand.count, demand.name,
                automatic && !seen.gpus_taken.empty()
                    ? format("; in use outside the queue: GPU {}", join(seen.gpus_taken, ", "))
                    : "");
}

}  // namespace galaxy
