// What a Linux process inherits and can change for itself, apart from its umask, signals and environment.
#pragma once

#include <span>

#include "base/record.h"

namespace galaxy {

struct LimitKind {
  static constexpr uint64_t seldom_used = 1;  // As `ample`: any value is.

  int resource;
  const char* name;  // As /proc/PID/limits has it, after "Max ".
  char flag;         // Of bash's ulimit.
  // For a limit that differs from one kind of login to another: a value at which few programs notice that.
  uint64_t ample;
};
// The limit on file locks is left out, as it holds a job's mark. The order is stored, so it only grows.
std::span<const LimitKind> limit_kinds();

struct ProcessSettings {
  static constexpr int64_t unlimited = -1;

  std::vector<int64_t> soft, hard;  // One for each of limit_kinds().
  std::string processors;           // The bytes of a cpu_set_t, without trailing zeros.
  int64_t nice = 0, policy = 0, real_time_priority = 0, io_priority = 0, oom_adjustment = 0;
  int64_t personality = 0, timer_slack = 0, memory_policy = 0, memory_nodes = 0;
  int64_t core_dump_changes = 0;  // The bits of coredump_filter that differ from the kernel's default.
  bool no_huge_pages = false, no_new_privileges = false;

  bool operator==(const ProcessSettings&) const = default;
  void fields(auto& field) {
    field("soft", soft);
    field("hard", hard);
    field("processors", processors);
    // Most are 0, and then take no room.
    const auto unless_zero = [&]<class Member>(std::string_view name, Member& member) {
      std::optional<Member> given = member == Member() ? std::nullopt : std::optional(member);
      field(name, given);
      if (given && *given != member) member = *given;
    };
    unless_zero("nice", nice);
    unless_zero("policy", policy);
    unless_zero("real_time_priority", real_time_priority);
    unless_zero("io_priority", io_priority);
    unless_zero("oom_adjustment", oom_adjustment);
    unless_zero("personality", personality);
    unless_zero("timer_slack", timer_slack);
    unless_zero("memory_policy", memory_policy);
    unless_zero("memory_nodes", memory_nodes);
    unless_zero("core_dump_changes", core_dump_changes);
    unless_zero("no_huge_pages", no_huge_pages);
    unless_zero("no_new_privileges", no_new_privileges);
    drop_excess();
  }

 private:
  // A message may hold lists of any length.
  void drop_excess();
};

// Compares limits, of which `unlimited` is the highest.
constexpr bool is_lower_limit(int64_t one, int64_t other) {
  return static_cast<uint64_t>(one) < static_cast<uint64_t>(other);
}

ProcessSettings own_settings();
// Those of a process that nobody has restricted: the kernel's defaults, within the bounds of process 1. No
// hard limit is lower than in `own`.
ProcessSettings machine_settings(const ProcessSettings& own);

// Changes what differs from `present`, as far as the kernel lets it. It only makes system calls, so may
// follow a vfork(); but what belongs to the memory that they share then changes for the parent too, until it
// calls adopt_memory_flags() the other way round.
void adopt_settings(const ProcessSettings& wanted, const ProcessSettings& present);
void adopt_memory_flags(const ProcessSettings& wanted, const ProcessSettings& present);

}  // namespace galaxy
