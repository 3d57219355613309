// open_process(). Before Linux 5.3 there is no pidfd_open(), and a thread looks at the process instead.
#include <poll.h>
#include <pthread.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <memory>

#include "base/error.h"
#include "base/process.h"
#include "base/strings.h"
#include "base/system_calls.h"

namespace galaxy {
namespace {

struct Watch {
  Descriptor status;  // /proc/PID/stat. It stays with its process, even if the id is used again.
  Descriptor notice;
};

bool has_ended(const Descriptor& status) {
  std::array<char, 1024> buffer;
  const ssize_t size = pread(status.get(), buffer.data(), buffer.size(), 0);
  if (size <= 0) return size == 0 || errno == ESRCH;
  const std::string_view line(buffer.data(), size);
  const std::vector<std::string> fields = split_words(line.substr(line.rfind(')') + 1));
  constexpr size_t state = 0, threads = 17;
  return fields.size() > threads && fields[state] == "Z" && fields[threads] == "1";
}

void* keep_watch(void* argument) {
  const std::unique_ptr<Watch> watch(static_cast<Watch*>(argument));
  constexpr int longest_pause_ms = 250;
  for (int pause = 1; !has_ended(watch->status); pause = std::min(2 * pause, longest_pause_ms)) {
    if (pollfd unwanted{watch->notice.get(), 0, 0}; poll(&unwanted, 1, pause) > 0) return nullptr;
  }
  // Closing is not enough, as a forked child may hold the pipe too.
  [[maybe_unused]] const ssize_t written = write(watch->notice.get(), "", 1);
  return nullptr;
}

Descriptor watch_in_thread(pid_t process) {
  Descriptor status = try_open_file(format("/proc/{}/stat", process));
  if (!status) {
    if (errno == ENOENT) errno = ESRCH;
    return {};
  }
  Pipe notice = make_pipe();
  auto watch = std::make_unique<Watch>(Watch{std::move(status), std::move(notice.write_end)});
  // The thread inherits the mask, and must take no signal that is meant for the program.
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  pthread_t thread{};
  const int code = pthread_create(&thread, nullptr, keep_watch, watch.get());
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  if (code != 0) throw SystemError(format("cannot watch process {}", process), code);
  static_cast<void>(watch.release());
  pthread_detach(thread);
  return std::move(notice.read_end);
}

}  // namespace

Descriptor open_process(pid_t process) {
  Descriptor handle(static_cast<int>(syscall(SYS_pidfd_open, process, 0)));
  // Some containers answer a call that they do not know with EPERM.
  return handle || (errno != ENOSYS && errno != EPERM) ? std::move(handle) : watch_in_thread(process);
}

}  // namespace galaxy
