// The stations and resources, what is running on them, and so what else would fit. It knows no order.
#pragma once

#include <map>
#include <set>

#include "config/config.h"
#include "protocol/messages.h"

namespace galaxy {

struct Requirements {
  Kind kind = Kind::batch;
  uid_t uid = 0;
  int64_t priority = 10;
  int64_t size = 0;  // Minutes of the time limit, or pages.
  Venue on = Venue::any;
  bool assistance = false, unique = false;
  std::string directory;
  RequestId array = RequestId::none;  // Only if the array has a limit.
  int64_t array_limit = 0, cores = 1;
  std::vector<Demand> resources;
  std::string printer, forms;
  auto operator<=>(const Requirements&) const = default;
};

struct Policy {
  Duration aging = hours(1);
  int64_t running_limit = 0;  // Batch jobs of one user.
  bool overflow = false;
  std::vector<ResourceConfig> resources;
};

struct Placement {
  RequestId id = RequestId::none;
  size_t station = 0;
  std::vector<Grant> grants;
};

// What requests further ahead are waiting for, and later ones may not take. Each names the first to want it.
struct Reservations {
  struct Shares {
    RequestId holder;
    int64_t count;
  };
  struct Directory {
    RequestId holder;
    bool alone;  // Otherwise only unique jobs are kept out.
  };
  RequestId streams = RequestId::none;
  std::map<std::string, Shares> resources;
  std::map<std::pair<uid_t, std::string>, Directory> directories;
};

// The outcome of trying to place one request.
struct Fit {
  std::optional<Placement> placement;
  RequestId behind = RequestId::none;  // The request whose reservation is in the way.
  bool reserves = false;               // It has added cores or resources to the reservations.
};

class Room {
 public:
  Room(Policy policy, std::vector<Station> stations)
      : policy_(std::move(policy)), stations_(std::move(stations)) {}

  const Policy& policy() const { return policy_; }
  const std::vector<Station>& stations() const { return stations_; }
  void set_station(size_t position, const Station& station) { stations_.at(position) = station; }
  // `placement.station` may be past the end, for a station that the configuration no longer has.
  void occupy(const Placement& placement, const Requirements& requirements, bool on_slurm);
  void vacate(RequestId id);
  // As it would be if all else had ended.
  Room with_only(const std::set<RequestId>& running) const;

  bool has_free_station(Kind kind) const;
  // Whether a station in service would take it if nothing else ran.
  bool has_station(const Requirements& needs) const;
  bool at_limit(const Requirements& needs) const;
  // One that cannot be placed adds what it lacks to `reservations`, with what it must not lose meanwhile.
  // `named` is a station that the operator chose for it, whose limits then do not apply.
  Fit fit(RequestId id, const Requirements& needs, Reservations& reservations,
          std::optional<size_t> named = {}) const;
  bool fits(const Requirements& needs) const;

  // Why it does not fit, if it does not. Reservations are not counted.
  std::optional<std::string> obstacle(const Requirements& needs) const;

 private:
  struct Run {
    Placement placement;
    Requirements requirements;
    bool on_slurm;
  };

  bool is_free(const Station& station) const;
  bool suits(const Station& station, const Requirements& needs) const;
  bool accepts(const Station& station, const Requirements& needs) const;
  bool could_run_here(const Requirements& needs) const;
  const Run* clash(const Requirements& needs) const;
  int64_t spare_streams() const;
  const ResourceConfig* find_resource(const std::string& name) const;
  int64_t total_shares(const std::string& name) const;
  int64_t free_shares(const std::string& name) const;
  std::map<std::string, int64_t> taken_shares(const std::string& name) const;
  Grant allocate(const Demand& demand) const;
  std::optional<std::string> missing_station(const Requirements& needs, const std::string& station) const;

  Policy policy_;
  std::vector<Station> stations_;
  std::map<RequestId, Run> runs_;
};

}  // namespace galaxy
