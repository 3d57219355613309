// BATCON's runners. One that has finished a task is kept a while for its user's next, which saves an exec.
#pragma once

#include <map>

#include "base/privilege.h"
#include "batcon/task.h"

namespace galaxy {

// Stands for one task that was given, so that a late answer is never taken for another's.
enum class TaskNumber : int64_t { none };

class RunnerPool {
 public:
  struct Return {
    RequestId id;
    TaskNumber task;
    std::string answer;
    bool died() const { return answer.empty(); }
  };

  // With `keep_one`, there is always a runner ready for this process's own user.
  RunnerPool(Launcher launcher, bool keep_one);

  // Makes the user's spool folders. Throws Error if no runner can be started.
  void prepare(uid_t user);
  // The same with a new runner, whose start mends those folders. False if that has only just been done.
  bool mend_folders(uid_t user);
  // An errand gets a new runner.
  TaskNumber give(uid_t user, RequestId id, const Task& task);
  // Lets go of the runner that has the task, if any does. Nothing more is heard of it.
  void give_up(TaskNumber task);

  // Readable when collect() has something.
  int descriptor() const { return events_.get(); }
  std::vector<Return> collect();
  // Lets long-idle runners go, and says when to call again.
  std::optional<Duration> retire();

 private:
  struct Runner {
    Descriptor channel;
    uid_t user;
    Duration idle_since;
    RequestId job = RequestId::none;
    TaskNumber task = TaskNumber::none;
  };
  Runner& new_runner(uid_t user);
  Runner& idle_runner(uid_t user);

  Launcher launcher_;
  bool keep_one_;
  Descriptor events_;
  std::map<int, Runner> runners_;
  std::map<uid_t, Duration> next_mending_;
  int64_t tasks_given_ = 0;
};

}  // namespace galaxy
