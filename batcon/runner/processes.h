// A job's processes, as /proc shows them.
#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "base/time.h"

namespace galaxy {

// All below this process, which is a subreaper, parents first.
std::vector<pid_t> descendants();

// Their folders under /proc.
std::vector<std::string> threads_of(pid_t process);

struct Footprint {
  Duration cpu;  // With that of the children they have waited for.
  int64_t resident = 0;
};
Footprint measure(const std::vector<pid_t>& processes);
// Shared pages count once, which takes longer to find out.
int64_t proportional_memory(const std::vector<pid_t>& processes);
bool is_sleeping(pid_t process);

// While it lives, every process started bears the attempt's mark: a soft limit on file locks, which Linux
// has long ignored. It passes through setsid, exec and `env -i`, so it finds the orphans of a killed runner.
class ProcessMark {
 public:
  explicit ProcessMark(const std::string& token);
  ProcessMark(const ProcessMark&) = delete;
  ~ProcessMark();

  // Returns when none is left that this user can kill.
  static void kill_bearers(const std::string& token);

 private:
  uint64_t before_ = 0;
};

}  // namespace galaxy
