// What the docs promise of the queue, said as simply as it can be. It shares no code with QUASAR.
//
// It does not choose what starts. It is told, and says whether that was allowed.
#pragma once

#include <map>
#include <set>

#include "config/config.h"
#include "protocol/messages.h"

namespace galaxy::simulation {

// A promise that was broken.
struct Violation {
  std::string promise, detail;
};

template <class... Args>
void require(bool holds, const char* promise, fmt::format_string<Args...> pattern, Args&&... arguments) {
  if (!holds) throw Violation{promise, format(pattern, std::forward<Args>(arguments)...)};
}

struct ModelRequest {
  RequestId id, array;
  RequestId submission;  // The array's id, or its own.
  uid_t uid;
  Kind kind;
  std::string name, directory;
  Words environment, variables;
  int64_t bytes = 0, array_limit = 0;

  int64_t priority = 10, depend = 0, cores = 1, retries = 0;
  bool restart = false, unique = false, notify = false, by_cron = false, supersede = false;
  Duration every;
  std::vector<Demand> resources;
  Prerequisites prerequisites;

  State state = State::waiting;
  Time arrival;                       // It does not start before this.
  std::map<RequestId, bool> pending;  // What it still waits for, and whether that must succeed.
  std::optional<Time> ready_since;    // Without a break, and with no limit in its way.
  int64_t attempts = 0, failures = 0;
  std::string token;
  bool cancel_ordered = false, aborted = false, checkpointed = false, pruned = false;
  bool withdrawn = false;
  bool forced = false;  // Until it starts.
  bool paused = false, paused_by_operator = false;
  bool has_run = false;  // Since it was queued, or since its last recurring run.

  bool recurs() const { return by_cron || every > Duration(); }
  bool is_unstarted() const { return state == State::waiting || state == State::held; }
};

struct ModelArray {
  RequestIds members;
  bool notify = false;
  int64_t runs = 0;  // Of recurring members, since its last notice.
};

class Model {
 public:
  Config config;  // With the number of streams that is in force.
  Time time;
  std::map<RequestId, ModelRequest> requests;
  std::map<RequestId, ModelArray> arrays;
  std::map<RequestId, int64_t> notices_due;
  std::set<RequestId> untold;  // The submissions with a failure that no wait has reported.
  Time stalled_until;          // Till then, some job may count as waiting for another.

  // These follow what QUASAR has acknowledged.
  void submit(uid_t uid, const Submit& call, int64_t bytes);
  void change(uid_t uid, const ChangeAll& call, const RequestIds& changed);

  void end_attempt(ModelRequest& request, const Outcome& outcome);
  void start(const Request& assigned);
  // At the end of each step.
  void note_readiness();
  // Whose turn it is does not outlast a restart.
  void forget_turns() { restarted_ = time; }

  RequestId last_id() const { return requests.empty() ? RequestId::none : requests.rbegin()->first; }
  // An array's members, or a request alone.
  RequestIds members_of(RequestId id) const;
  bool is_unfinished(RequestId id) const;
  bool has_failure(RequestId id) const;
  bool recurs(RequestId id) const;
  bool is_in_cycle(const ModelRequest& request) const;

  // Nothing keeps it back but room.
  bool is_ready(const ModelRequest& request) const;
  bool can_ever_fit(const ModelRequest& request) const;
  // A limit on its owner or its array, or a job in its directory, keeps it back.
  bool is_limited(const ModelRequest& request) const;
  bool is_beside_unique(const ModelRequest& request) const;
  bool has_room(const ModelRequest& request) const;
  bool has_resources(const ModelRequest& request) const;
  int64_t free_streams() const;
  // Unfinished requests, and the bytes of their files.
  std::pair<int64_t, int64_t> load_of(uid_t uid) const;

  int64_t count(auto&& test) const {
    return std::count_if(requests.begin(), requests.end(),
                         [&](const auto& each) { return test(each.second); });
  }

 private:
  void apply(const Switches& switches, ModelRequest& request);
  void revise_whole(const Switches& switches, RequestId whole);
  void wait_for_unfinished();
  void fail_if_needs_failed(ModelRequest& request, const RequestIds& needs);
  void settle_waits(const ModelRequest& ended, State state);
  void notify(const ModelRequest& request);
  void finish(ModelRequest& request, State state);
  void end_run(ModelRequest& request, State state);
  void check_turn(const ModelRequest& started);
  int64_t total_of(const std::string& resource) const;

  std::map<uid_t, Time> last_served_;
  Time restarted_;
};

}  // namespace galaxy::simulation
