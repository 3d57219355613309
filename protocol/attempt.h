// One go at running a request: what it was given, what it was told, and how it ended.
#pragma once

#include "base/program.h"
#include "base/record.h"

namespace galaxy {

// The devices of one resource that a running job holds, each named once for every share.
struct Grant {
  std::string name;
  Words devices;
  std::string variable;
  bool operator==(const Grant&) const = default;
  GALAXY_FIELDS(name, devices, variable)
};

struct Consumption {
  Duration cpu, elapsed;
  int64_t peak_memory = 0;
  int64_t pages = 0;
  bool operator==(const Consumption&) const = default;
  GALAXY_FIELDS(cpu, elapsed, peak_memory, pages)
};

// Something that a running request must obey. From `backspace` to `align` they are for printers.
enum class OrderKind {
  cancel,
  abort,
  requeue,
  stop,
  resume,
  respond,
  send,
  type,
  backspace,
  forwardspace,
  suppress,
  align,
  signal,      // `count` is its number.
  time_limit,  // `count` is the new limit in milliseconds.
  wall_limit
};
inline Names names_of(OrderKind) {
  return "cancel abort requeue stop resume respond send type backspace forwardspace suppress align signal "
         "time_limit wall_limit";
}

struct Order {
  OrderKind kind = OrderKind::cancel;
  std::string text;    // A reason, an answer or a message.
  std::string option;  // The operator's keyword, such as PURGE, NOERROR-PROCESSING, COPY or PAGES.
  int64_t count = 0;
  bool by_operator = false;
  bool operator==(const Order&) const = default;
  GALAXY_FIELDS(kind, text, option, count, by_operator)
};

// The options of a stop that `galaxy pause` has ordered, and of a signal for the job's first process alone.
inline constexpr std::string_view pause_option = "PAUSE", main_option = "MAIN";

// The attempt that is under way.
struct Attempt {
  std::string station;  // As the operator names it: "BATCH-STREAM 0", "PRINTER lp0".
  int64_t stream = 0;
  bool on_slurm = false;
  std::string token;
  std::string boot;  // The kernel's boot id. After another boot, a missing journal proves nothing.
  std::vector<Grant> grants;
  std::vector<Order> orders;
  int64_t events_seen = 0;
  std::string status;  // What it is doing or waiting for.
  int64_t line = 0;
  int64_t runner = 0;
  bool takes_signals = false;  // And new limits. Known from the claim: a runner of release 1.0 does not.

  const Order* find_order(OrderKind kind) const {
    for (const Order& order : orders) {
      if (order.kind == kind) return &order;
    }
    return nullptr;
  }
  // The stop order that is in force, if any.
  const Order* pause() const {
    const Order* stop = nullptr;
    for (const Order& order : orders) {
      if (order.kind == OrderKind::stop) stop = &order;
      if (order.kind == OrderKind::resume || order.kind == OrderKind::abort) stop = nullptr;
    }
    return stop;
  }
  bool operator==(const Attempt&) const = default;
  GALAXY_FIELDS(station, stream, on_slurm, token, boot, grants, orders, events_seen, status, line, runner,
                takes_signals)
};

enum class Ending { succeeded, failed, cancelled, requeued, lost };
inline Names names_of(Ending) {
  return "succeeded failed cancelled requeued lost";
}

// How an attempt ended, as its daemon reports it.
struct Outcome {
  Ending ending = Ending::failed;
  std::string reason;
  std::optional<int64_t> exit_code;
  Consumption used;
  Duration delay;     // Before a requeued request may start again,
  bool hold = false;  // unless it is to be held.
  bool print_log = false;
  Words printouts;
  int64_t text_pages = 0;  // Those that count towards a page limit.
  std::optional<int64_t> log_end;
  bool refused = false;  // By Slurm, so nothing of the job has run.
  GALAXY_FIELDS(ending, reason, exit_code, used, delay, hold, print_log, printouts, text_pages, log_end,
                refused)
};

// An attempt that is over, as QUASAR keeps it.
struct PastAttempt {
  int64_t number = 0;
  Time started, finished;
  std::string station, slurm_job, node;
  Ending ending = Ending::failed;
  std::string reason;
  std::optional<int64_t> exit_code;
  Consumption used;
  GALAXY_FIELDS(number, started, finished, station, slurm_job, node, ending, reason, exit_code, used)
};

}  // namespace galaxy
