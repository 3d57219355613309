// A job's processes, as /proc shows them.
#pragma once

#include <unistd.h>

#include <string>
#include <vector>

#include "base/time.h"

namespace galaxy {

// All below a runner, which is a subreaper, parents first.
std::vector<pid_t> descendants(pid_t runner = getpid());

// Their folders under /proc.
std::vector<std::string> threads_of(pid_t process);

struct Footprint {
  Duration cpu;  // With that of the children they have waited for.
  int64_t resident = 0;
};
Footprint measure(const std::vector<pid_t>& processes);
// Shared pages count once, which takes longer to find out.
int64_t proportional_memory(const std::vector<pid_t>& processes);
// As `ps` gives it.
std::string process_name(pid_t process);
struct ProcessStatus {
  char state = 0;
  pid_t parent = 0, group = 0;
  dev_t terminal = 0;
  pid_t foreground = 0;  // The group that has its terminal.
};
ProcessStatus status_of(pid_t process);
bool is_suspended(pid_t process);
// A zombie has.
bool has_ended(pid_t process);

// What `ps` calls a runner: at work, waiting for another's job, and making a check.
inline constexpr const char* runner_name = "galaxy-runner";
inline constexpr const char* watcher_name = "galaxy-watcher";
inline constexpr const char* checker_name = "galaxy-checker";
bool is_runner_or_watcher(pid_t process);

// While it lives, this process and all that it starts bear the attempt's mark: a soft limit on file locks,
// which Linux has long ignored. It passes through setsid, exec and `env -i`, so it finds the orphans of a
// killed runner.
class ProcessMark {
 public:
  explicit ProcessMark(const std::string& token);
  ProcessMark(const ProcessMark&) = delete;
  ~ProcessMark();

  // False under a hard limit on file locks, which leaves no room for a mark.
  static bool is_possible();
  static bool is_borne_by(pid_t process, const std::string& token);
  // Those that live, apart from this process.
  static std::vector<pid_t> bearers(const std::string& token);
  // Returns when none is left that this user can kill, or at the uptime() `deadline`.
  static void kill_bearers(const std::string& token, std::optional<Duration> deadline = {});

 private:
  uint64_t before_ = 0;
};

}  // namespace galaxy
