#include "batcon/runner/processes.h"

#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <map>

#include "base/error.h"
#include "base/files.h"
#include "base/format.h"
#include "base/strings.h"
#include "protocol/job_mark.h"

namespace galaxy {
namespace {

// The fields of /proc/PID/stat from the third, the state.
std::vector<std::string> status_fields(pid_t process) {
  const std::string text = try_read_file(format("/proc/{}/stat", process)).value_or("");
  auto fields = split_words(std::string_view(text).substr(text.rfind(')') + 1));
  fields.resize(24, "0");
  return fields;
}

std::vector<pid_t> numbers_in(const std::vector<std::string>& words) {
  std::vector<pid_t> numbers;
  for (const std::string& word : words) {
    if (const auto number = parse_integer(word)) numbers.push_back(static_cast<pid_t>(*number));
  }
  return numbers;
}

}  // namespace

std::vector<pid_t> descendants(pid_t runner) {
  static const bool children_listed = file_exists("/proc/thread-self/children");
  std::multimap<pid_t, pid_t> by_parent;
  if (!children_listed) {
    for (const pid_t process : numbers_in(list_folder("/proc")))
      by_parent.emplace(parse_integer(status_fields(process)[1]).value_or(0), process);
  }
  std::vector<pid_t> all{runner};
  for (size_t at = 0; at < all.size(); ++at) {
    const pid_t parent = all[at];
    for (auto [child, end] = by_parent.equal_range(parent); child != end; ++child)
      all.push_back(child->second);
    if (!children_listed) continue;
    for (const std::string& task : threads_of(parent)) {
      const auto children = numbers_in(split_words(try_read_file(task + "/children").value_or("")));
      all.insert(all.end(), children.begin(), children.end());
    }
  }
  all.erase(all.begin());
  return all;
}

std::vector<std::string> threads_of(pid_t process) {
  const std::string folder = format("/proc/{}/task/", process);
  std::vector<std::string> threads;
  try {
    for (const std::string& name : list_folder(folder)) threads.push_back(folder + name);
  } catch (const SystemError&) {
    threads.clear();
  }
  return threads;
}

Footprint measure(const std::vector<pid_t>& processes) {
  int64_t ticks = 0, pages = 0;
  // Parents first, so that a child that is reaped meanwhile is never counted twice.
  for (const pid_t process : processes) {
    const auto fields = status_fields(process);
    for (size_t at = 11; at <= 14; ++at) ticks += parse_integer(fields[at]).value_or(0);
    pages += parse_integer(fields[21]).value_or(0);
  }
  return {milliseconds(ticks * 1000 / sysconf(_SC_CLK_TCK)), pages * sysconf(_SC_PAGESIZE)};
}

int64_t proportional_memory(const std::vector<pid_t>& processes) {
  int64_t bytes = 0;
  for (const pid_t process : processes) {
    const auto words = split_words(try_read_file(format("/proc/{}/smaps_rollup", process)).value_or(""));
    const auto label = std::find(words.begin(), words.end(), "Pss:");
    bytes +=
        words.end() - label > 1 ? parse_integer(label[1]).value_or(0) * 1024 : measure({process}).resident;
  }
  return bytes;
}

ProcessStatus status_of(pid_t process) {
  const auto fields = status_fields(process);
  const auto number = [&](size_t at) { return static_cast<pid_t>(parse_integer(fields[at]).value_or(0)); };
  return {fields[0][0], number(1), number(2), static_cast<uint32_t>(number(4)), number(5)};
}

bool is_suspended(pid_t process) {
  return to_upper(status_fields(process)[0]) == "T";
}

bool has_ended(pid_t process) {
  const auto fields = status_fields(process);
  constexpr size_t threads = 17;
  return fields[0] == "0" || (fields[0] == "Z" && fields[threads] == "1");
}

std::string process_name(pid_t process) {
  return std::string(trim(try_read_file(format("/proc/{}/comm", process)).value_or("")));
}

bool is_runner_or_watcher(pid_t process) {
  const std::string name = process_name(process);
  return name == runner_name || name == watcher_name;
}

ProcessMark::ProcessMark(const std::string& token) {
  rlimit limit{};
  getrlimit(RLIMIT_LOCKS, &limit);
  before_ = std::exchange(limit.rlim_cur, mark_of_token(token));
  setrlimit(RLIMIT_LOCKS, &limit);
}

ProcessMark::~ProcessMark() {
  rlimit limit{};
  getrlimit(RLIMIT_LOCKS, &limit);
  limit.rlim_cur = before_;
  setrlimit(RLIMIT_LOCKS, &limit);
}

bool ProcessMark::is_possible() {
  rlimit limit{};
  return getrlimit(RLIMIT_LOCKS, &limit) == 0 && limit.rlim_max == RLIM_INFINITY;
}

bool ProcessMark::is_borne_by(pid_t process, const std::string& token) {
  rlimit limit{};
  return prlimit(process, RLIMIT_LOCKS, nullptr, &limit) == 0 && limit.rlim_cur == mark_of_token(token);
}

std::vector<pid_t> ProcessMark::bearers(const std::string& token) {
  std::vector<pid_t> processes = numbers_in(list_folder("/proc"));
  std::erase_if(processes, [&](pid_t process) {
    return !is_borne_by(process, token) || process == getpid() || has_ended(process);
  });
  return processes;
}

void ProcessMark::kill_bearers(const std::string& token, std::optional<Duration> deadline) {
  for (bool found = true; std::exchange(found, false); sleep_for(milliseconds(found ? 5 : 0))) {
    for (const pid_t process : bearers(token)) found |= kill(process, SIGKILL) == 0;
    if (deadline && uptime() >= *deadline) return;
  }
}

}  // namespace galaxy
