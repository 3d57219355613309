#include "batcon/runner/terminal.h"

#include <poll.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <cstdlib>

#include "base/error.h"
#include "base/files.h"
#include "base/strings.h"
#include "base/system_calls.h"
#include "batcon/runner/processes.h"

namespace galaxy {
namespace {

enum class Call { other, select, poll, epoll };

Call kind_of_call(long number) {
  switch (number) {
#ifdef SYS_select
    case SYS_select:
#endif
    case SYS_pselect6:
      return Call::select;
#ifdef SYS_poll
    case SYS_poll:
#endif
    case SYS_ppoll:
      return Call::poll;
#ifdef SYS_epoll_wait
    case SYS_epoll_wait:
#endif
    case SYS_epoll_pwait:
    case SYS_epoll_pwait2:
      return Call::epoll;
    default:
      return Call::other;
  }
}

template <class T>
std::vector<T> read_memory(const std::string& task, uint64_t address, uint64_t count) {
  std::vector<T> items(std::min<uint64_t>(count, 4096));
  const Descriptor memory = address == 0 || count == 0 ? Descriptor() : try_open_file(task + "/mem");
  if (!memory || pread(memory.get(), items.data(), items.size() * sizeof(T), static_cast<off_t>(address)) < 0)
    return {};
  return items;
}

// The descriptors that a thread waits to read, from its line in /proc/PID/task/TID/syscall.
std::vector<int64_t> descriptors_awaited(const std::string& task, const std::string& call) {
  char* rest = nullptr;
  const Call kind = kind_of_call(std::strtol(call.c_str(), &rest, 10));
  const uint64_t first = std::strtoull(rest, &rest, 16), second = std::strtoull(rest, &rest, 16);
  std::vector<int64_t> descriptors;
  if (kind == Call::select) {
    const uint64_t count = first & 0xffffffff;
    const auto bits = read_memory<uint64_t>(task, second, (count + 63) / 64);
    for (uint64_t at = 0; at < std::min(count, bits.size() * 64); ++at) {
      if ((bits[at / 64] >> (at % 64) & 1) != 0) descriptors.push_back(static_cast<int64_t>(at));
    }
  } else if (kind == Call::poll) {
    for (const pollfd& entry : read_memory<pollfd>(task, first, second & 0xffffffff)) {
      if ((entry.events & POLLIN) != 0) descriptors.push_back(entry.fd);
    }
  } else if (kind == Call::epoll) {
    const auto words =
        split_words(try_read_file(format("{}/fdinfo/{}", task, first & 0xffffffff)).value_or(""));
    for (size_t at = 0; at + 3 < words.size(); ++at) {
      if (words[at] == "tfd:" && (parse_integer(words[at + 3], 16).value_or(0) & EPOLLIN) != 0) {
        descriptors.push_back(parse_integer(words[at + 1]).value_or(-1));
      }
    }
  }
  return descriptors;
}

}  // namespace

Terminal::Terminal() : master_(open_file("/dev/ptmx", O_RDWR | O_NOCTTY | O_NONBLOCK)), buffer_(65536, '\0') {
  char name[64];
  if (unlockpt(master_.get()) != 0 || ptsname_r(master_.get(), name, sizeof name) != 0)
    fail_errno("cannot open a terminal");
  name_ = name;
  slave_ = open_file(name_, O_RDWR | O_NOCTTY | O_NONBLOCK);
  device_ = file_status(name_).value().st_rdev;
  fchmod(slave_.get(), 0600);
  usual_ = modes();
  usual_.c_oflag &= ~OPOST;
  usual_.c_iflag = (usual_.c_iflag & ~IXON) | IUTF8;
  usual_.c_lflag |= NOFLSH;
  usual_.c_cc[VSUSP] = _POSIX_VDISABLE;  // Nobody could continue a stopped program.
  restore_modes();
  const winsize size{60, 132};
  ioctl(master_.get(), TIOCSWINSZ, &size);
}

Descriptor Terminal::open_for_job() const {
  return open_file(name_, O_RDWR | O_NOCTTY);
}

std::string_view Terminal::read() {
  const ssize_t count = ::read(master_.get(), buffer_.data(), buffer_.size());
  return {buffer_.data(), static_cast<size_t>(std::max<ssize_t>(count, 0))};
}

size_t Terminal::write(std::string_view bytes) {
  return std::max<ssize_t>(::write(master_.get(), bytes.data(), bytes.size()), 0);
}

termios Terminal::modes() const {
  termios modes{};
  tcgetattr(slave_.get(), &modes);
  return modes;
}

void Terminal::discard_input() {
  tcflush(slave_.get(), TCIFLUSH);
}

void Terminal::restore_modes() {
  tcsetattr(slave_.get(), TCSANOW, &usual_);
}

bool Terminal::is_drained() const {
  // poll() first delivers what is on its way. FIONREAD then waits for a read that is copying it out.
  pollfd readable{slave_.get(), POLLIN, 0};
  int unread = 0;
  return poll(&readable, 1, 0) == 0 && ioctl(slave_.get(), FIONREAD, &unread) == 0;
}

bool Terminal::has_reader() const {
  // Readers take turns, so an empty read is refused exactly when another is under way.
  char nothing = 0;
  return ::read(slave_.get(), &nothing, 0) < 0 && errno == EAGAIN;
}

bool Terminal::is_ours(const std::string& task, int64_t descriptor) const {
  const auto status = file_status(format("{}/fd/{}", task, descriptor));
  return status && S_ISCHR(status->st_mode) &&
         (status->st_rdev == device_ || status->st_rdev == makedev(5, 0));
}

bool Terminal::is_watched_in(const std::string& task, const std::string& call) const {
  const auto descriptors = descriptors_awaited(task, call);
  return std::any_of(descriptors.begin(), descriptors.end(),
                     [&](int64_t descriptor) { return is_ours(task, descriptor); });
}

Terminal::Watcher Terminal::find_watcher() const {
  Watcher result = Watcher::none;
  const std::vector<pid_t> processes = descendants();
  for (auto process = processes.rbegin(); process != processes.rend(); ++process) {
    for (const std::string& task : threads_of(*process)) {
      const auto call = try_read_file(task + "/syscall");
      if (call && is_watched_in(task, *call)) return Watcher::found;
      if (!call && is_sleeping(*process)) result = Watcher::hidden;
    }
  }
  return result;
}

}  // namespace galaxy
