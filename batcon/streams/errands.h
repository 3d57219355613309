// The notices and deletions that QUASAR has sent. Each user's wait only for that user's own.
#pragma once

#include <deque>
#include <set>

#include "batcon/streams/runner_pool.h"

namespace galaxy {

class Errands {
 public:
  explicit Errands(RunnerPool& runners) : runners_(runners) {}

  // It may have come before.
  void add(Errand errand);
  void take_return(TaskNumber task) { running_.erase(task); }
  // Starts what may start, and returns the ids that QUASAR is to forget.
  std::vector<int64_t> advance();
  // The uptime() at which to call advance() again.
  std::optional<Duration> next_due() const;

 private:
  struct Line {
    std::map<int64_t, Errand> errands;
    Duration retry_at;
    int failures = 0;
  };
  struct Running {
    uid_t user;
    Duration deadline;
  };
  bool has_room(uid_t user) const;
  // Returns whether it is started or given up.
  bool start(Line& line, const Errand& errand);

  RunnerPool& runners_;
  std::map<uid_t, Line> waiting_;
  std::map<TaskNumber, Running> running_;
  std::set<int64_t> taken_;
  std::deque<int64_t> taken_in_order_;
  std::vector<int64_t> to_acknowledge_;
};

}  // namespace galaxy
