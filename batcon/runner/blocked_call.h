// The system call in which a thread is blocked, from /proc/PID/task/TID/syscall.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/time.h"

namespace galaxy {

struct BlockedCall {
  enum class Kind {
    hidden,   // /proc will not say.
    running,  // Or it has gone.
    read,
    watch,  // select, poll or epoll.
    sleep,
    lock,   // A futex.
    child,  // It waits for a process.
    signal,
    other
  };

  Kind kind = Kind::other;
  std::vector<int64_t> descriptors;  // Those that it waits to read. For `other`, its first argument.
  std::optional<Duration> timeout;   // For a lock, only whether there is one.
  bool until_deadline = false;       // A lock's limit is a moment, and not a span.
};

// `task` is the thread's folder. A 32-bit program's calls are known too.
BlockedCall blocked_call_of(const std::string& task);
// Whether a line of that file is a read by a program like this one.
bool is_native_read(std::string_view line);

}  // namespace galaxy
