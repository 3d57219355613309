#include "batcon/runner/memory_cgroup.h"

#include <unistd.h>

#include "base/descriptor.h"
#include "base/error.h"
#include "base/files.h"
#include "base/path.h"
#include "base/process.h"
#include "base/strings.h"

namespace galaxy {
namespace {

bool set(const std::string& folder, std::string_view name, int64_t value) {
  const Descriptor file = try_open_file(join_path(folder, name), O_WRONLY);
  const std::string text = std::to_string(value);
  return file && write(file.get(), text.data(), text.size()) > 0;
}

// Root may write anywhere, so nothing counts as delegated to it.
std::string delegated_parent() {
  const std::string membership = try_read_file("/proc/self/cgroup").value_or("");
  if (!membership.starts_with("0::/") || geteuid() == 0) return "";
  const std::string parent = parent_path("/sys/fs/cgroup" + std::string(trim(membership.substr(3))));
  return access(join_path(parent, "cgroup.procs").c_str(), W_OK) == 0 ? parent : "";
}

}  // namespace

MemoryCgroup::MemoryCgroup(const std::string& parent, const std::string& name, int64_t limit) {
  const std::string place = limit > 0 && parent.empty() ? delegated_parent() : parent;
  if (limit == 0 || place.empty()) return;
  folder_ = join_path(place, name);
  const std::string obstacle = prepare(limit);
  if (obstacle.empty()) return;
  rmdir(std::exchange(folder_, "").c_str());
  if (!parent.empty())
    fault_ = format("its memory was measured instead, as in the cgroup {} {}", parent, obstacle);
}

// Returns what could not be done.
std::string MemoryCgroup::prepare(int64_t limit) const {
  if (mkdir(folder_.c_str(), 0755) != 0) return "no group can be made";
  // In version 2, a move also needs the right to write in the group above both its ends. It is tried before
  // there is a limit, which might be too low for the trial.
  try {
    static const Words nothing = {"/bin/sh", "-c", ":"};
    Command trial{.words = enclose(nothing), .environment = Words()};
    trial.descriptors.assign(3, Command::null_device);
    if (wait_for_exit(spawn(trial)) != 0) return "the job's owner may not move a process to a group";
  } catch (const Error& error) {
    return format("no move could be tried: {}", error.what());
  }
  if (!set(folder_, "memory.max", limit) && !set(folder_, "memory.limit_in_bytes", limit))
    return "a group has no memory controller";
  if (!set(folder_, "memory.swap.max", 0)) set(folder_, "memory.memsw.limit_in_bytes", limit);
  return "";
}

MemoryCgroup::~MemoryCgroup() {
  if (*this) rmdir(folder_.c_str());
}

bool MemoryCgroup::holds(const std::string& name, pid_t process) {
  return try_read_file(format("/proc/{}/cgroup", process)).value_or("").find(name) != std::string::npos;
}

Words MemoryCgroup::enclose(const Words& words) const {
  Words all = {"/bin/sh", "-c", R"(echo $$ >"$0" && exec "$@")", join_path(folder_, "cgroup.procs")};
  all.insert(all.end(), words.begin(), words.end());
  return all;
}

bool MemoryCgroup::has_killed() const {
  for (const char* name : {"memory.events", "memory.oom_control"}) {
    const Words words = *this ? split_words(try_read_file(join_path(folder_, name)).value_or("")) : Words();
    const auto label = std::find(words.begin(), words.end(), "oom_kill");
    if (words.end() - label > 1) return label[1] != "0";
  }
  return false;
}

}  // namespace galaxy
