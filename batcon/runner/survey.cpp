#include "batcon/runner/survey.h"

#include <unistd.h>

#include <map>

#include "base/files.h"
#include "base/format.h"
#include "base/path.h"
#include "base/strings.h"
#include "batcon/runner/blocked_call.h"
#include "batcon/runner/open_files.h"
#include "batcon/runner/processes.h"

namespace galaxy {
namespace {

using Call = BlockedCall::Kind;

// A wait for the terminal alone is taken for a question if it is long. Unless it is as good as endless, the
// program is left to go on by itself when no data is there.
constexpr Duration long_timeout = seconds(2), endless_timeout = minutes(5);
constexpr int deepest_relay = 8;

struct Thread {
  std::string task;
  pid_t id = 0;
  BlockedCall call;
};

struct Process {
  pid_t id = 0;
  ProcessStatus status;
  bool earlier = false;
  std::vector<Thread> threads;

  bool is_stopped() const { return status.state == 'T' || status.state == 't'; }
  bool is_hidden() const { return threads.front().call.kind == Call::hidden; }
};

// The job at one moment, as nearly as /proc can show it.
class Snapshot {
 public:
  explicit Snapshot(const std::set<pid_t>& earlier) {
    for (const pid_t id : descendants()) {
      Process process{id, status_of(id)};
      const auto parent = processes_.find(process.status.parent);
      process.earlier = earlier.contains(id) || (parent != processes_.end() && parent->second.earlier);
      for (const std::string& task : threads_of(id)) {
        const auto thread = static_cast<pid_t>(parse_integer(file_name(task)).value_or(0));
        if (thread != id || process.status.state != 'Z')
          process.threads.push_back({task, thread, blocked_call_of(task)});
      }
      if (!process.threads.empty()) processes_.emplace(id, std::move(process));
    }
  }

  // The listener about which there is least doubt.
  std::optional<Sighting> sight(const TerminalProbe& terminal, int depth = 0) const {
    if (!terminal.is_drained()) return std::nullopt;
    const termios modes = terminal.modes();
    const bool line_mode = (modes.c_lflag & ICANON) != 0,
               returns_at_once = !line_mode && modes.c_cc[VMIN] == 0;
    Sighting best{.doubt = returns_at_once ? Doubt::polling : Doubt::nobody_listens, .line_mode = line_mode};
    bool seen = false;
    for (const auto& [id, process] : processes_) {
      for (const Thread& thread : process.threads) {
        if (!uses(process, thread, terminal.device())) continue;
        std::optional<Sighting> sighting = Sighting{Doubt::stopped, thread.id, line_mode};
        if (!process.is_stopped()) sighting = sight_listener(process, thread, terminal, depth);
        if (!sighting) return std::nullopt;
        if (returns_at_once && !sighting->relayed && thread.call.kind == Call::read)
          sighting->doubt = std::max(sighting->doubt, Doubt::timer);
        const auto rank = [](const Sighting& each) {
          return std::pair(each.doubt, !each.first_thread_reads);
        };
        if (!std::exchange(seen, true) || rank(*sighting) < rank(best)) best = *sighting;
      }
    }
    return seen ? best : sight_unseen(terminal, best, depth);
  }

 private:
  static bool uses(const Process& process, const Thread& thread, dev_t terminal) {
    const bool in_background =
        process.status.state == 'T' && process.status.group != process.status.foreground;
    const bool waits = !process.is_stopped() && thread.call.kind != Call::other;
    const std::vector<int64_t>& descriptors = thread.call.descriptors;
    return (waits || in_background) && std::any_of(descriptors.begin(), descriptors.end(), [&](int64_t each) {
             return device_of(thread.task, each, process.status.terminal) == terminal;
           });
  }

  bool is_below(const Process& process, pid_t ancestor) const {
    auto parent = processes_.find(process.status.parent);
    for (size_t steps = processes_.size(); parent != processes_.end() && steps > 0; --steps) {
      if (parent->first == ancestor) return true;
      parent = processes_.find(parent->second.status.parent);
    }
    return false;
  }

  // A program that /proc does not show, or that reads by some other call.
  std::optional<Sighting> sight_unseen(const TerminalProbe& terminal, Sighting sighting, int depth) const {
    if (terminal.has_reader()) {
      // Without a second look, it might be a listener that has only just blocked.
      sighting.doubt = sighting.doubt == Doubt::polling ? Doubt::timer : Doubt::none;
      if (sighting.line_mode) return sighting;
    }
    for (const auto& [id, process] : processes_) {
      if (process.earlier || !process.is_hidden() || process.status.terminal != terminal.device()) continue;
      for (const auto& [other_id, other] : processes_) {
        const dev_t inner = other.status.terminal;
        if (inner != 0 && inner != terminal.device() && is_below(other, id)) return sight_inner(inner, depth);
      }
      if (!sighting.line_mode && process.status.state == 'S')
        sighting.doubt = std::min(sighting.doubt, Doubt::hidden);
    }
    return sighting;
  }

  std::optional<Sighting> sight_inner(dev_t device, int depth) const {
    const auto inner = depth < deepest_relay ? TerminalProbe::open(path_of_terminal(device)) : std::nullopt;
    auto sighting = inner ? sight(*inner, depth + 1) : Sighting{.doubt = Doubt::hidden, .line_mode = false};
    if (sighting) sighting->relayed = true;
    return sighting;
  }

  // The terminals that the process serves, and that others of the job have. Opening one that nobody has, and
  // closing it again, would hang it up.
  std::vector<dev_t> inner_terminals(const Thread& listener, dev_t outer, bool watches_master) const {
    std::set<dev_t> in_use;
    for (const auto& [id, process] : processes_) {
      in_use.insert(process.status.terminal);
      if (watches_master) in_use.insert(device_of(process.threads.front().task, STDIN_FILENO, 0));
    }
    in_use.erase(0);
    in_use.erase(outer);
    std::vector<dev_t> terminals = in_use.empty() ? std::vector<dev_t>() : terminals_served_by(listener.task);
    std::erase_if(terminals, [&](dev_t each) { return !in_use.contains(each); });
    return terminals;
  }

  // What a thread waits for, besides the terminal.
  struct Besides {
    bool anything = false, master = false, outside = false, timer = false;
  };

  static Besides besides(const Process& process, const Thread& thread, dev_t terminal) {
    Besides found{.timer = thread.call.timeout.has_value()};
    for (const int64_t descriptor : thread.call.descriptors) {
      const OpenFile file = open_file_of(thread.task, descriptor, process.status.terminal);
      if (file.kind == OpenFile::Kind::terminal && file.device == terminal) continue;
      found.anything = true;
      found.master |= file.kind == OpenFile::Kind::master;
      found.timer |= file.kind == OpenFile::Kind::timer;
      found.outside |= file.kind == OpenFile::Kind::outside || file.kind == OpenFile::Kind::terminal;
    }
    return found;
  }

  std::optional<Sighting> sight_listener(const Process& process, const Thread& listener,
                                         const TerminalProbe& terminal, int depth) const {
    const Besides also = besides(process, listener, terminal.device());
    Sighting sighting{.listener = listener.id,
                      .line_mode = (terminal.modes().c_lflag & ICANON) != 0,
                      .first_thread_reads = listener.id == process.id && !also.anything,
                      .single = process.threads.size() == 1 && !also.anything};
    if (!(sighting.single && sighting.line_mode)) {
      std::optional<Sighting> best;
      for (const dev_t device : inner_terminals(listener, terminal.device(), also.master)) {
        const auto inner = sight_inner(device, depth);
        if (!inner) return std::nullopt;
        if (!best || inner->doubt < best->doubt) best = inner;
      }
      if (best) return best;
    }
    if (also.master) return Sighting{.relayed = true};
    const Duration limit = also.anything ? Duration() : listener.call.timeout.value_or(Duration());
    const Doubt own = also.outside                              ? Doubt::far_end
                      : !also.timer || limit >= endless_timeout ? Doubt::none
                      : limit >= long_timeout                   ? Doubt::long_timer
                                                                : Doubt::timer;
    sighting.doubt = std::max({own, doubt_from_threads(process, listener, terminal.device()),
                               doubt_from_processes(process, sighting, also.anything, terminal.device())});
    return sighting;
  }

  static std::string name_of(const Thread& thread) {
    return std::string(trim(try_read_file(thread.task + "/comm").value_or("")));
  }

  // Runtimes have helpers that wake now and then. They have names of their own, or as in Go wait for a span.
  static bool is_pausing(const Process& process, const Thread& thread) {
    return thread.call.timeout && (thread.id == process.id || (thread.call.until_deadline &&
                                                               name_of(thread) == process_name(process.id)));
  }

  static Doubt doubt_from_threads(const Process& process, const Thread& listener, dev_t terminal) {
    Doubt doubt = Doubt::none;
    for (const Thread& thread : process.threads) {
      const Call call = thread.call.kind;
      if (thread.id == listener.id || call == Call::signal) continue;
      if (call == Call::running && listener.id != process.id) return Doubt::busy;
      if (call == Call::lock && !is_pausing(process, thread)) continue;
      const Besides also = besides(process, thread, terminal);
      const bool idle = (call == Call::read || call == Call::watch) && !also.master && !also.timer;
      doubt = std::max(doubt, also.outside ? Doubt::far_end : idle ? Doubt::none : Doubt::other_thread);
    }
    return doubt;
  }

  // A parent whose child has just ended, or just begun, is between two steps of its work.
  bool is_working(const Process& process, const Thread& thread) const {
    const auto is_child = [&](const auto& each) { return each.second.status.parent == process.id; };
    return thread.call.kind == Call::running || thread.call.kind == Call::sleep ||
           (thread.call.kind == Call::child && std::none_of(processes_.begin(), processes_.end(), is_child));
  }

  Doubt doubt_from_processes(const Process& listener, const Sighting& sighting, bool watches_more,
                             dev_t terminal) const {
    const bool may_await_child = watches_more || sighting.listener != listener.id;
    const bool plain_reader = sighting.single && sighting.line_mode;
    for (const auto& [id, process] : processes_) {
      if (id == listener.id || process.earlier || process.is_stopped()) continue;
      if (may_await_child && is_below(process, listener.id)) return Doubt::other_process;
      for (const Thread& thread : process.threads) {
        if (is_working(process, thread)) return Doubt::other_process;
        // A daemon, a relay further out, and a server beside a plain reader wait for ever.
        if (process.status.terminal != terminal || thread.call.kind == Call::lock ||
            (plain_reader && thread.call.kind != Call::read))
          continue;
        const Besides also = besides(process, thread, terminal);
        if (also.outside || (also.timer && !is_below(listener, id))) return Doubt::other_process;
      }
    }
    return Doubt::none;
  }

  std::map<pid_t, Process> processes_;
};

}  // namespace

void Survey::begin_command(pid_t shell) {
  const std::vector<pid_t> present = shell == 0 ? std::vector<pid_t>() : descendants();
  earlier_ = {present.begin(), present.end()};
  earlier_.erase(shell);
  last_readers_call_.reset();
}

bool Survey::is_reading_again() const {
  const TerminalProbe& probe = terminal_.probe();
  char line[16];
  return last_readers_call_ && probe.is_drained() && probe.has_reader() &&
         (probe.modes().c_lflag & ICANON) != 0 &&
         pread(last_readers_call_.get(), line, sizeof line, 0) == sizeof line &&
         is_native_read({line, sizeof line});
}

std::optional<Sighting> Survey::look() {
  if (!terminal_.probe().is_drained()) return std::nullopt;
  const auto sighting = Snapshot(earlier_).sight(terminal_.probe());
  if (sighting && sighting->reads_lines_itself() && !sighting->relayed) {
    last_reader_ = *sighting;
    last_readers_call_ = try_open_file(format("/proc/{}/syscall", sighting->listener));
  }
  return sighting;
}

}  // namespace galaxy
