#include "batcon/runner/blocked_call.h"

#include <elf.h>
#include <linux/futex.h>
#include <poll.h>
#include <sys/epoll.h>
#include <unistd.h>

#include <array>
#include <cstdlib>

#include "base/descriptor.h"
#include "base/files.h"
#include "base/format.h"
#include "base/strings.h"
#include "base/system_calls.h"

namespace galaxy {
namespace {

using Kind = BlockedCall::Kind;

enum class Call {
  other,
  read,
  select,
  pselect,
  poll,
  ppoll,
  epoll,
  epoll_precise,
  sleep,
  futex,
  wait,
  signal,
  restart
};

struct Numbered {
  int64_t number;
  Call call;
  bool long_times = false;  // A 32-bit program's times have 64 bits.
};

constexpr Numbered native_calls[] = {
#ifdef SYS_select
    {SYS_select, Call::select},
#endif
#ifdef SYS_poll
    {SYS_poll, Call::poll},
    {SYS_epoll_wait, Call::epoll},
    {SYS_pause, Call::signal},
#endif
    {SYS_read, Call::read},
    {SYS_readv, Call::read},
    {SYS_recvfrom, Call::read},
    {SYS_recvmsg, Call::read},
    {SYS_pselect6, Call::pselect},
    {SYS_ppoll, Call::ppoll},
    {SYS_epoll_pwait, Call::epoll},
    {SYS_epoll_pwait2, Call::epoll_precise, true},
    {SYS_nanosleep, Call::sleep},
    {SYS_clock_nanosleep, Call::sleep},
    {SYS_futex, Call::futex},
    {SYS_wait4, Call::wait},
    {SYS_waitid, Call::wait},
    {SYS_rt_sigsuspend, Call::signal},
    {SYS_rt_sigtimedwait, Call::signal},
    {SYS_restart_syscall, Call::restart}};

// The numbers that 32-bit x86 and Arm share, and then this machine's own.
constexpr Numbered narrow_calls[] = {
    {0, Call::restart},
    {3, Call::read},
    {29, Call::signal},
    {114, Call::wait},
    {142, Call::select},
    {145, Call::read},
    {162, Call::sleep},
    {168, Call::poll},
    {177, Call::signal},
    {179, Call::signal},
    {240, Call::futex},
    {407, Call::sleep},
    {413, Call::pselect, true},
    {414, Call::ppoll, true},
    {422, Call::futex},
    {441, Call::epoll_precise, true},
#ifdef __x86_64__
    {7, Call::wait},
    {256, Call::epoll},
    {267, Call::sleep},
    {284, Call::wait},
    {308, Call::pselect},
    {309, Call::ppoll},
    {319, Call::epoll},
#elif defined(__aarch64__)
    {252, Call::epoll},         {265, Call::sleep},
    {280, Call::wait},          {335, Call::pselect},
    {336, Call::ppoll},         {346, Call::epoll},
#endif
};

class CallReader {
 public:
  CallReader(const std::string& task, const std::string& line) : task_(task) {
    char* rest = nullptr;
    const int64_t number = std::strtoll(line.c_str(), &rest, 10);
    for (uint64_t& argument : arguments_) argument = std::strtoull(rest, &rest, 16);
    const uint64_t stack = std::strtoull(rest, &rest, 16);
    const bool narrow = sizeof(long) == 8 && stack <= UINT32_MAX && is_32_bit();
    const auto look_up = [&](const auto& calls) {
      for (const Numbered& each : calls) found_ = each.number == number ? each : found_;
    };
    narrow ? look_up(narrow_calls) : look_up(native_calls);
    found_.long_times = found_.long_times || (!narrow && sizeof(long) == 8);
    // A call that was suspended goes on under another number, with the same arguments.
    if (found_.call == Call::restart) {
      const std::string place = try_read_file(task + "/wchan").value_or("");
      found_.call = place.find("poll") != place.npos    ? Call::poll
                    : place.find("futex") != place.npos ? Call::futex
                                                        : Call::sleep;
    }
  }

  BlockedCall read() {
    switch (found_.call) {
      case Call::read:
        return {Kind::read, {integer(0)}};
      case Call::select:
      case Call::pselect:
        return watch(selected(), time_at(4, found_.call == Call::select ? 1000 : 1'000'000));
      case Call::poll:
      case Call::ppoll:
        return watch(polled(), found_.call == Call::poll ? time_in(2) : time_at(2));
      case Call::epoll:
      case Call::epoll_precise:
        return {Kind::watch, in_epoll(), found_.call == Call::epoll ? time_in(3) : time_at(3)};
      case Call::futex:
        return {Kind::lock,
                {},
                arguments_[3] != 0 ? std::optional(Duration()) : std::nullopt,
                (integer(1) & FUTEX_CMD_MASK) == FUTEX_WAIT_BITSET};
      case Call::sleep:
        return {Kind::sleep};
      case Call::wait:
        return {Kind::child};
      case Call::signal:
        return {Kind::signal};
      default:
        return {Kind::other, {integer(0)}};
    }
  }

 private:
  static BlockedCall watch(std::vector<int64_t> descriptors, std::optional<Duration> timeout) {
    const Kind kind = descriptors.empty() && timeout ? Kind::sleep : Kind::watch;
    return {kind, std::move(descriptors), timeout};
  }

  bool is_32_bit() const {
    char identity[EI_NIDENT] = "";
    const Descriptor program = try_open_file(task_ + "/exe");
    return program && pread(program.get(), identity, sizeof identity, 0) > 0 &&
           identity[EI_CLASS] == ELFCLASS32;
  }

  int64_t integer(size_t argument) const { return static_cast<int32_t>(arguments_[argument]); }

  // What an argument points to. Zeros if that cannot be read.
  template <class T>
  std::vector<T> memory(size_t argument, int64_t count) {
    std::vector<T> items(std::clamp<int64_t>(count, 0, 4096));
    if (arguments_[argument] == 0 || items.empty()) return items;
    if (!memory_) memory_ = try_open_file(task_ + "/mem");
    std::ignore = pread(memory_.get(), items.data(), items.size() * sizeof(T),
                        static_cast<off_t>(arguments_[argument]));
    return items;
  }

  std::optional<Duration> time_in(size_t argument) const {
    return integer(argument) < 0 ? std::nullopt : std::optional(milliseconds(integer(argument)));
  }

  std::optional<Duration> time_at(size_t argument, int64_t parts_in_millisecond = 1'000'000) {
    if (arguments_[argument] == 0) return std::nullopt;
    const auto sum = [&](const auto& time) {
      return seconds(std::clamp<int64_t>(time[0], 0, INT32_MAX)) +
             milliseconds(time[1] / parts_in_millisecond);
    };
    return found_.long_times ? sum(memory<int64_t>(argument, 2)) : sum(memory<int32_t>(argument, 2));
  }

  std::vector<int64_t> selected() {
    const auto bits = memory<uint32_t>(1, (integer(0) + 31) / 32);
    std::vector<int64_t> descriptors;
    for (int64_t at = 0; at < std::min(integer(0), std::ssize(bits) * 32); ++at) {
      if ((bits[at / 32] >> (at % 32) & 1) != 0) descriptors.push_back(at);
    }
    return descriptors;
  }

  std::vector<int64_t> polled() {
    std::vector<int64_t> descriptors;
    for (const pollfd& entry : memory<pollfd>(0, integer(1))) {
      if (entry.fd >= 0 && (entry.events & (POLLIN | POLLRDNORM)) != 0) descriptors.push_back(entry.fd);
    }
    return descriptors;
  }

  std::vector<int64_t> in_epoll() const {
    const auto words = split_words(try_read_file(format("{}/fdinfo/{}", task_, integer(0))).value_or(""));
    std::vector<int64_t> descriptors;
    for (size_t at = 0; at + 3 < words.size(); ++at) {
      if (words[at] == "tfd:" && (parse_integer(words[at + 3], 16).value_or(0) & EPOLLIN) != 0)
        descriptors.push_back(parse_integer(words[at + 1]).value_or(-1));
    }
    return descriptors;
  }

  const std::string& task_;
  std::array<uint64_t, 6> arguments_{};
  Numbered found_{-1, Call::other};
  Descriptor memory_;
};

}  // namespace

BlockedCall blocked_call_of(const std::string& task) {
  const auto line = try_read_file(task + "/syscall");
  if (!line) return {file_exists(task) ? Kind::hidden : Kind::running};
  if (line->empty() || !is_digit(line->front())) return {Kind::running};
  return CallReader(task, *line).read();
}

bool is_native_read(std::string_view line) {
  return parse_integer(take_while(line, is_digit)) == SYS_read;
}

}  // namespace galaxy
