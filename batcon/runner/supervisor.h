// What every kind of job needs watched: its processes, its limits and its orders.
#pragma once

#include <csignal>
#include <deque>
#include <functional>
#include <set>
#include <span>

#include "base/process.h"
#include "base/signal_reader.h"
#include "batcon/check.h"
#include "batcon/journal.h"
#include "batcon/runner/memory_cgroup.h"
#include "batcon/runner/processes.h"
#include "batcon/runner/self_continuation.h"

namespace galaxy {

// Thrown to end the job at once, with no error processing.
struct JobEnd {
  Outcome outcome;
  bool by_operator = false;
  bool purge = false;  // The log is not to be printed.
};

// Has a runner read its orders, though its FIFO has gone. Other processes ignore it.
inline constexpr int orders_signal = SIGURG;
constexpr bool ends_runner(int signal) {
  return signal == SIGTERM || signal == SIGINT;
}

// Waits out a full disk. Only then may the runner go on, as what it has not recorded did not happen.
void append_patiently(Journal& journal, const Event& event);
// Has BATCON read the job's journal.
void wake_batcon(const Brief& brief);

class Supervisor {
 public:
  // `signals` reads SIGCHLD, `orders_signal`, and the signals that end the runner.
  Supervisor(const Brief& brief, Journal& journal, const SignalReader& signals);

  const Brief& brief() const { return brief_; }
  const Request& request() const { return brief_.assignment.request; }

  // Starts the job's main process, in its own session, with the job's environment unless it has another.
  void start(Command command);
  // Starts another process of the job in the same way. Nobody learns its exit status.
  pid_t start_beside(Command command);
  pid_t main_process() const { return main_; }
  const Words& environment() const { return environment_; }
  bool is_paused() const { return paused_at_.has_value(); }
  std::optional<int> main_status() const { return main_status_; }
  // Sleeps until one of `descriptors` can be read, anything else happens, or the time is up. Then reaps,
  // reads orders and checks limits. Throws JobEnd.
  void wait(std::span<const int> descriptors = {}, int64_t microseconds = -1);
  void signal_all(int signal) const;
  // The time between SIGTERM and SIGKILL.
  Duration grace() const { return grace_of(request(), obeyed_); }
  // Once the job's own work is over: a remark on the processes that are left and do not end by themselves.
  std::string describe_leftovers();
  // Returns whether every process has gone.
  bool end_processes(Duration grace);
  // Throws JobEnd if the runner was told to end, or the kernel enforced the memory limit.
  void check_for_outside_causes();

  // The message for a time limit that has been passed.
  std::optional<std::string> take_exceeded_limit() { return std::exchange(exceeded_, std::nullopt); }
  bool extend_time();
  // Takes an order that is the job's own business: abort, respond or send.
  std::optional<Order> take_order(OrderKind kind);
  void on_pause(std::function<void(const Order&)> observer) { pause_observer_ = std::move(observer); }

  void record(const Event& event, bool durable = false);
  // These are reported only if the job is still there after a while. The activity becomes its reason.
  void set_line(size_t line);
  void set_activity(std::string activity);
  bool has_activity() const { return !activity_.empty(); }
  // Without pauses.
  Duration elapsed() const;
  Consumption consumption() const;
  const std::string& cgroup_fault() const { return cgroup_.fault(); }

 private:
  pid_t next_to_reap();
  void reap();
  void read_signals();
  void open_doorbell();
  void read_orders();
  void obey(const Order& order);
  void pass_on(const Order& signal) const;
  void set_limit(const Order& order);
  bool is_hurried();
  void check_limits();
  bool has_news() const { return line_ != line_reported_ || activity_ != activity_reported_; }

  const Brief& brief_;
  Journal& journal_;
  const SignalReader& signals_;
  ContinuationTimer continuation_;
  MemoryCgroup cgroup_;
  Words environment_;
  std::optional<ProcessSettings> settings_;
  pid_t main_ = 0;
  std::optional<int> main_status_;
  std::set<std::string> hung_up_;
  bool childless_ = true, terminated_ = false, announced_ = false, orders_signalled_ = false;

  Descriptor doorbell_;
  std::optional<Duration> next_order_check_;
  std::vector<Order> obeyed_;
  std::deque<Order> orders_;
  std::function<void(const Order&)> pause_observer_;

  Duration started_, next_limit_check_, paused_for_;
  std::optional<Duration> paused_at_;
  Duration cpu_allowed_, wall_allowed_;  // Without extra time.
  Duration cpu_limit_, wall_limit_, reaped_cpu_, cpu_;
  int64_t peak_memory_ = 0;
  bool extended_ = false;
  std::optional<std::string> exceeded_;
  size_t line_ = 0, line_reported_ = 0;
  std::string activity_, activity_reported_;
  Duration news_due_;
};

}  // namespace galaxy
