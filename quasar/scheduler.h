// Which request starts next, and where. It does no I/O and reads no clock.
//
// Each request has a rank: its arrival, made earlier by one `aging` step for each level of priority. All
// requests age at one rate, so their order never changes, and a queue needs no re-sorting. Requests with the
// same requirements share a lane, of which only the head is ever looked at. A decision therefore costs the
// same however many requests wait behind a blocked one.
#pragma once

#include <map>
#include <set>
#include <unordered_map>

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

// A request that nothing keeps back but time and room.
struct Candidate {
  RequestId id = RequestId::none;
  Time arrival;
  bool deferred = false;  // It may not start before `arrival`.
  std::optional<Time> deadline;
  Duration length;  // Of two that arrive together, the shorter goes first.
  bool checkpointed = false;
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

// The levels of priority that a deadline adds: one when it is 512 minutes away, and another each time that
// halves, down to a minute.
int64_t urgency(const Candidate& candidate, Time time);
Time rank_of(const Candidate& candidate, int64_t priority, Duration aging, Time time);

class Scheduler {
 public:
  Scheduler(Policy policy, std::vector<Station> stations);

  const std::vector<Station>& stations() const { return stations_; }
  void set_station(size_t position, const Station& station);
  // Whether the daemon that runs this kind of request is there.
  void set_online(Kind kind, bool online);

  void add(const Candidate& candidate, const Requirements& requirements, Time time);
  void remove(RequestId id);

  // The next time at which the clock alone can change the decision.
  std::optional<Time> next_change() const;
  std::optional<Placement> choose(Time time);
  // `placement.station` may be past the end, for a station that the configuration no longer has.
  void occupy(const Placement& placement, const Requirements& requirements, bool on_slurm);
  void vacate(RequestId id);

  // Why a request with these requirements is not running.
  std::string obstacle(const Requirements& requirements) const;

 private:
  using Place = std::pair<Time, RequestId>;
  struct Lane {
    std::set<Place> places;
    int64_t members = 0;  // With those that are deferred.
    bool parked = false;  // No station takes it, until a setting changes.
  };
  using Lanes = std::map<Requirements, Lane>;
  struct Entry {
    Candidate candidate;
    Lanes::iterator lane;
    std::optional<Time> rank, review;
  };
  struct Run {
    Placement placement;
    Requirements requirements;
    bool on_slurm;
  };
  // The heads of one user's lanes of one kind and priority.
  using Heads = std::map<Place, Lanes::iterator>;
  using Turn = std::tuple<Kind, int64_t, uid_t>;
  // What requests further ahead are waiting for, and later ones may not take.
  struct Reserved {
    bool streams = false;
    std::set<std::string> resources, directories;
  };

  void place(Entry& entry, Time time);
  void displace(Entry& entry);
  void show_head(Lanes::iterator lane, bool shown);
  void unpark();
  std::optional<Placement> choose_named();
  std::optional<Placement> choose_for(Kind kind);
  std::optional<Placement> fit(RequestId id, const Requirements& needs, Reserved& reserved,
                               std::optional<size_t> named = {}) const;
  bool is_free(const Station& station) const;
  bool suits(const Station& station, const Requirements& needs) const;
  bool accepts(const Station& station, const Requirements& needs) const;
  bool has_station(const Requirements& needs) const;
  bool at_limit(const Requirements& needs) const;
  const Run* clash(const Requirements& needs) const;
  int64_t spare_streams() const;
  std::optional<Grant> allocate(const Demand& demand) const;

  Policy policy_;
  std::vector<Station> stations_;
  std::set<Kind> online_;
  Lanes lanes_;
  std::vector<Requirements> parked_;
  std::unordered_map<RequestId, Entry> entries_;
  std::map<Turn, Heads> heads_;
  std::set<Place> reviews_;
  std::map<RequestId, Run> runs_;
  std::map<std::pair<Kind, uid_t>, int64_t> last_turn_;
  int64_t turns_ = 0;
};

}  // namespace galaxy
