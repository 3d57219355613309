// BATCON's runners. One that has finished a task is kept a while for its user's next, which saves an exec.
#pragma once

#include <map>

#include "base/privilege.h"
#include "batcon/journal.h"

namespace galaxy {

class RunnerPool {
 public:
  struct Return {
    RequestId id;
    bool died;
  };

  // With `keep_one`, there is always a runner ready for this process's own user.
  RunnerPool(Launcher launcher, bool keep_one);

  // Makes the user's spool folders. Throws Error if no runner can be started.
  void prepare(uid_t user);
  void give(uid_t user, RequestId id, const Task& task);

  // Readable when collect() has something.
  int descriptor() const { return events_.get(); }
  std::vector<Return> collect();
  // Lets long-idle runners go, and says when to call again.
  std::optional<Duration> retire();

 private:
  struct Runner {
    Descriptor channel;
    uid_t user;
    RequestId job = RequestId::none;
    Duration idle_since;
  };
  Runner& idle_runner(uid_t user);

  Launcher launcher_;
  bool keep_one_;
  Descriptor events_;
  std::map<int, Runner> runners_;
};

}  // namespace galaxy
