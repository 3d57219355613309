// The life of requests: waiting, starting, reporting, ending and being pruned.
//
// The database is the truth, and this holds an index of the unfinished requests. After a rollback it is
// thrown away and built again, as it is at every start.
#pragma once

#include <deque>

#include "quasar/scheduler.h"
#include "quasar/store.h"

namespace galaxy {

// Who sent a message, by the kernel's word.
struct Caller {
  uid_t uid = 0;
  bool is_operator = false;
  bool is_trusted = false;  // Root, or the daemons' own account.
};

class Queues {
 public:
  // A message for a daemon, to be sent after the commit.
  struct Letter {
    std::string daemon, frame;
  };
  struct Load {
    int64_t requests = 0, bytes = 0;
  };

  Queues(Store& store, const Config& config, Time time);

  Store& store() { return store_; }
  const Config& config() const { return config_; }
  Time time() const { return time_; }
  void set_time(Time time) { time_ = time; }

  RequestId new_id() { return last_id_ = RequestId{number_of(last_id_) + 1}; }
  // Throws Error if there is no such request.
  Request get(RequestId id);
  // Stores a request that is not finished, and brings the index up to date.
  void save(const Request& request);
  // Stores a request that is to wait, with what it needs. It fails at once if one of those has failed.
  void enqueue(Request& request);
  void finish(Request& request, State state, std::string reason);
  // A finished request is about to wait again.
  void count_revival() { --finished_count_; }
  void give_order(Request& request, Order order);
  std::optional<State> live_state(RequestId id) const;
  bool is_live_array(RequestId id) const { return live_members_.contains(id); }
  Load load_of(uid_t uid) { return loads_[uid]; }
  std::vector<Tally> tallies() const;
  // What a waiting or running request is waiting for.
  std::string explain(const Request& request);

  const std::vector<Station>& stations() const { return scheduler_.stations(); }
  void set_station(size_t position, const Station& station);
  void publish_stations();
  void order_station(const Station& station, const Order& order, uid_t operator_id);
  void take_news(const StationNews& news);

  OperatorMessage post(OperatorMessage message, const std::optional<std::string>& key = std::nullopt);
  void post_about(const Request& request, std::string text, bool question = false);

  void connect(const std::string& daemon);
  void disconnect(const std::string& daemon);
  void take_report(const Report& report);

  // Does what is due: starts requests, reports missed deadlines and prunes.
  void advance();
  std::optional<Time> next_due() const;
  std::vector<Letter> take_letters() { return std::exchange(letters_, {}); }

 private:
  struct Live {
    Kind kind;
    State state;
    uid_t uid;
    RequestId array;
    int64_t bytes;
    std::optional<Time> deadline;
  };

  template <class Message>
  void write_to(const std::string& daemon, const Message& message) {
    if (online_.contains(daemon)) letters_.push_back({daemon, pack_call(message)});
  }
  void index(const Request& request);
  void unindex(RequestId id);
  void close(Request& request, State state, std::string reason);
  void release_dependants(const Request& ended, std::deque<Request>& also_ended);
  void start(const Placement& placement);
  void assign(Request& request, bool resumed);
  void take_event(Request& request, const Event& event, const std::string& log);
  void end_attempt(Request& request, const Outcome& outcome, const std::string& log);
  void end_run(Request& request, State state, const std::string& reason);
  void try_again(Request& request, std::optional<Time> after, std::string reason);
  void print_log(Request& job, const std::string& log);
  void delete_originals(const Request& request);
  void charge_job(const Request& printout, const Outcome& outcome);
  void send_errand(Errand errand);
  void notify(const Request& request, State state, const std::string& reason);
  void prune();

  Store& store_;
  const Config& config_;
  Time time_;
  Scheduler scheduler_;
  RequestId last_id_;
  std::unordered_map<RequestId, Live> live_;
  std::map<RequestId, int64_t> live_members_;
  std::map<std::pair<Kind, State>, int64_t> tallies_;
  std::map<uid_t, Load> loads_;
  std::set<RequestId> running_;
  std::set<std::pair<Time, RequestId>> deadlines_;
  std::set<std::string> online_;
  std::vector<Letter> letters_;
  std::vector<StationOrder> early_alignments_;  // Ordered before LPTSPL had started.
  int64_t finished_count_ = 0;
  std::optional<Time> next_pruning_;
};

std::string daemon_for(Kind kind);
std::string spooled_log_path(const Config& config, const Request& request);
// When a recurring request runs next.
Time next_run(const Request& request, Time time);

}  // namespace galaxy
