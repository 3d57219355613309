#include "base/process_settings.h"

#include <sched.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <charconv>
#include <cstring>

#include "base/descriptor.h"
#include "base/files.h"
#include "base/strings.h"

namespace galaxy {
namespace {

constexpr uint64_t seldom_used = LimitKind::seldom_used;
constexpr LimitKind kinds[] = {{RLIMIT_CPU, "cpu time", 't', 0},
                               {RLIMIT_FSIZE, "file size", 'f', 0},
                               {RLIMIT_DATA, "data size", 'd', 0},
                               {RLIMIT_STACK, "stack size", 's', 0},
                               {RLIMIT_CORE, "core file size", 'c', 0},
                               {RLIMIT_RSS, "resident set", 'm', 0},
                               {RLIMIT_NPROC, "processes", 'u', 4096},
                               {RLIMIT_NOFILE, "open files", 'n', 65536},
                               {RLIMIT_MEMLOCK, "locked memory", 'l', 65536},
                               {RLIMIT_AS, "address space", 'v', 0},
                               {RLIMIT_SIGPENDING, "pending signals", 'i', 1024},
                               {RLIMIT_MSGQUEUE, "msgqueue size", 'q', 819200},
                               {RLIMIT_NICE, "nice priority", 'e', seldom_used},
                               {RLIMIT_RTPRIO, "realtime priority", 'r', seldom_used},
                               {RLIMIT_RTTIME, "realtime timeout", 'R', seldom_used}};

// Room for the most processors and memory nodes that Linux can be built for.
constexpr size_t processor_bytes = 1024, node_words = 16;
constexpr int64_t usual_stack = 8 << 20, usual_timer_slack = 50'000;
constexpr int io_priority_of_process = 1;
constexpr const char* oom_adjustment_file = "/proc/self/oom_score_adj";
constexpr const char* core_dump_file = "/proc/self/coredump_filter";
constexpr int64_t usual_core_dump_filter = 0x33;

int64_t stored(rlim_t limit) {
  return limit == RLIM_INFINITY ? ProcessSettings::unlimited : static_cast<int64_t>(limit);
}

rlim_t as_limit(int64_t value) {
  return value < 0 ? RLIM_INFINITY : static_cast<rlim_t>(value);
}

std::optional<int64_t> number_in(const char* path, int base = 10) {
  const Descriptor file = try_open_file(path);
  char text[24];
  const ssize_t size = file ? read(file.get(), text, sizeof text) : 0;
  return size > 0 ? parse_integer(trim({text, static_cast<size_t>(size)}), base) : std::nullopt;
}

void write_number(const char* path, int64_t number) {
  char text[24];
  const char* end = std::to_chars(text, text + sizeof text, number).ptr;
  const Descriptor file(open(path, O_WRONLY | O_CLOEXEC));
  std::ignore = write(file.get(), text, end - text);
}

int64_t core_dump_changes_in(const char* path) {
  return number_in(path, 16).value_or(usual_core_dump_filter) ^ usual_core_dump_filter;
}

// The words that follow `label` in a file of /proc.
std::vector<std::string> words_after(const std::string& text, const std::string& label) {
  const size_t at = text.find(label);
  if (at == std::string::npos) return {};
  return split_words(text.substr(at + label.size(), text.find('\n', at) - at - label.size()));
}

void adopt_limits(const ProcessSettings& wanted, const ProcessSettings& present) {
  for (size_t at = 0; at < std::min({wanted.soft.size(), wanted.hard.size(), present.hard.size()}); ++at) {
    if (wanted.soft[at] == present.soft[at] && wanted.hard[at] == present.hard[at]) continue;
    for (const rlim_t most : {RLIM_INFINITY, as_limit(present.hard[at])}) {
      const rlim_t hard = std::min(as_limit(wanted.hard[at]), most);
      const rlimit limit{std::min(as_limit(wanted.soft[at]), hard), hard};
      if (setrlimit(kinds[at].resource, &limit) == 0) break;
    }
  }
}

void adopt_scheduling(const ProcessSettings& wanted, const ProcessSettings& present) {
  if (!wanted.processors.empty() && wanted.processors != present.processors)
    syscall(SYS_sched_setaffinity, 0, wanted.processors.size(), wanted.processors.data());
  if (wanted.policy != present.policy || wanted.real_time_priority != present.real_time_priority) {
    sched_param parameters{};
    parameters.sched_priority = static_cast<int>(wanted.real_time_priority);
    sched_setscheduler(0, static_cast<int>(wanted.policy), &parameters);
  }
  if (wanted.nice != present.nice) setpriority(PRIO_PROCESS, 0, static_cast<int>(wanted.nice));
  if (wanted.io_priority != present.io_priority)
    syscall(SYS_ioprio_set, io_priority_of_process, 0, static_cast<int>(wanted.io_priority));
  if (wanted.timer_slack > 0 && wanted.timer_slack != present.timer_slack)
    prctl(PR_SET_TIMERSLACK, static_cast<unsigned long>(wanted.timer_slack));
}

void adopt_memory(const ProcessSettings& wanted, const ProcessSettings& present) {
  if (wanted.oom_adjustment != present.oom_adjustment)
    write_number(oom_adjustment_file, wanted.oom_adjustment);
  if (wanted.memory_policy != present.memory_policy || wanted.memory_nodes != present.memory_nodes) {
    const uint64_t nodes[2] = {static_cast<uint64_t>(wanted.memory_nodes), 0};
    syscall(SYS_set_mempolicy, static_cast<int>(wanted.memory_policy), nodes, 65UL);
  }
  adopt_memory_flags(wanted, present);
}

}  // namespace

std::span<const LimitKind> limit_kinds() {
  return kinds;
}

void ProcessSettings::drop_excess() {
  const size_t count = std::min({soft.size(), hard.size(), std::size(kinds)});
  if (soft.size() > count) soft.resize(count);
  if (hard.size() > count) hard.resize(count);
  if (processors.size() > processor_bytes) processors.resize(processor_bytes);
}

ProcessSettings own_settings() {
  ProcessSettings own;
  for (const LimitKind& kind : kinds) {
    rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
    getrlimit(kind.resource, &limit);
    own.soft.push_back(stored(limit.rlim_cur));
    own.hard.push_back(stored(limit.rlim_max));
  }
  char mask[processor_bytes];
  own.processors.assign(mask, std::max(0L, syscall(SYS_sched_getaffinity, 0, sizeof mask, mask)));
  own.processors.erase(own.processors.find_last_not_of('\0') + 1);
  own.nice = getpriority(PRIO_PROCESS, 0);
  own.policy = std::max(0, sched_getscheduler(0)) & ~SCHED_RESET_ON_FORK;
  if (sched_param parameters{}; own.policy != SCHED_OTHER && sched_getparam(0, &parameters) == 0)
    own.real_time_priority = parameters.sched_priority;
  // Without a class, older kernels give a level that they would not take back.
  if (const long priority = syscall(SYS_ioprio_get, io_priority_of_process, 0); priority >= 1 << 13)
    own.io_priority = priority;
  own.oom_adjustment = number_in(oom_adjustment_file).value_or(0);
  own.core_dump_changes = core_dump_changes_in(core_dump_file);
  own.personality = std::max(0, personality(0xffffffff));
  own.timer_slack = std::max(0, prctl(PR_GET_TIMERSLACK));
  uint64_t nodes[node_words] = {};
  if (int mode = 0; syscall(SYS_get_mempolicy, &mode, nodes, node_words * 64, 0UL, 0UL) == 0) {
    own.memory_policy = mode;
    own.memory_nodes = static_cast<int64_t>(nodes[0]);
  }
  own.no_huge_pages = prctl(PR_GET_THP_DISABLE, 0UL, 0UL, 0UL, 0UL) > 0;
  own.no_new_privileges = prctl(PR_GET_NO_NEW_PRIVS, 0UL, 0UL, 0UL, 0UL) > 0;
  return own;
}

ProcessSettings machine_settings(const ProcessSettings& own) {
  ProcessSettings machine{.hard = own.hard, .processors = std::string(processor_bytes, '\xff')};
  const std::string limits = try_read_file("/proc/1/limits").value_or("");
  for (size_t at = 0; at < machine.hard.size(); ++at) {
    int64_t& hard = machine.hard[at];
    if (const auto words = words_after(limits, format("Max {}", kinds[at].name)); words.size() > 1)
      hard = std::max(hard, parse_integer(words[1]).value_or(ProcessSettings::unlimited), is_lower_limit);
    // The daemons set their own limit on open files.
    const int resource = kinds[at].resource;
    const int64_t usual = resource == RLIMIT_STACK    ? usual_stack
                          : resource == RLIMIT_CORE   ? 0
                          : resource == RLIMIT_NOFILE ? 1024
                                                      : hard;
    machine.soft.push_back(std::min(usual, hard, is_lower_limit));
  }
  errno = 0;
  if (const int nice = getpriority(PRIO_PROCESS, 1); errno == 0) machine.nice = std::max(0, nice);
  machine.oom_adjustment = std::max<int64_t>(0, number_in("/proc/1/oom_score_adj").value_or(0));
  machine.core_dump_changes = core_dump_changes_in("/proc/1/coredump_filter");
  machine.timer_slack = usual_timer_slack;
  machine.no_new_privileges = words_after(try_read_file("/proc/1/status").value_or(""), "NoNewPrivs:") ==
                              std::vector<std::string>{"1"};
  return machine;
}

void adopt_settings(const ProcessSettings& wanted, const ProcessSettings& present) {
  // The limits come last, as they can forbid the rest.
  adopt_scheduling(wanted, present);
  adopt_memory(wanted, present);
  if (wanted.personality != present.personality) personality(static_cast<unsigned long>(wanted.personality));
  if (wanted.no_new_privileges && !present.no_new_privileges) prctl(PR_SET_NO_NEW_PRIVS, 1UL, 0UL, 0UL, 0UL);
  adopt_limits(wanted, present);
}

void adopt_memory_flags(const ProcessSettings& wanted, const ProcessSettings& present) {
  if (wanted.no_huge_pages != present.no_huge_pages)
    prctl(PR_SET_THP_DISABLE, wanted.no_huge_pages ? 1UL : 0UL, 0UL, 0UL, 0UL);
  if (wanted.core_dump_changes != present.core_dump_changes)
    write_number(core_dump_file, wanted.core_dump_changes ^ usual_core_dump_filter);
}

}  // namespace galaxy
