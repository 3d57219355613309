#include "batcon/runner/memory_cgroup.h"

#include <unistd.h>

#include "base/descriptor.h"
#include "base/files.h"
#include "base/path.h"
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

MemoryCgroup::MemoryCgroup(std::string parent, const std::string& name, int64_t limit) {
  if (limit > 0 && parent.empty()) parent = delegated_parent();
  const std::string folder = join_path(parent, name);
  if (limit == 0 || parent.empty() || mkdir(folder.c_str(), 0755) != 0) return;
  if (set(folder, "memory.max", limit) || set(folder, "memory.limit_in_bytes", limit)) {
    if (!set(folder, "memory.swap.max", 0)) set(folder, "memory.memsw.limit_in_bytes", limit);
    folder_ = folder;
  } else {
    rmdir(folder.c_str());
  }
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
