// The request: what QUASAR stores, and what every other process is told.
#pragma once

#include <sys/types.h>

#include "base/program.h"
#include "base/record.h"
#include "protocol/print_order.h"

namespace galaxy {

enum class RequestId : int64_t { none = 0 };
constexpr int64_t number_of(RequestId id) {
  return static_cast<int64_t>(id);
}
using RequestIds = std::vector<RequestId>;

enum class Kind { batch, print };
inline Names names_of(Kind) {
  return "batch print";
}

enum class State { waiting, held, running, succeeded, failed, cancelled };
inline Names names_of(State) {
  return "waiting held running succeeded failed cancelled";
}
constexpr bool is_finished(State state) {
  return state >= State::succeeded;
}

// A script or control file is the request's file number 0. A shell line is the one word of `command`.
enum class JobForm { command, shell_line, script, control_file };
inline Names names_of(JobForm) {
  return "command shell_line script control_file";
}

enum class Dialect { tops20, tops10 };
inline Names names_of(Dialect) {
  return "tops20 tops10";
}

// /OUTPUT: when the log is printed.
enum class LogOutput { log, nolog, error };
inline Names names_of(LogOutput) {
  return "log nolog error";
}

// `any` runs locally, or on Slurm where the installation lets jobs overflow.
enum class Venue { any, local, slurm };
inline Names names_of(Venue) {
  return "any local slurm";
}

inline constexpr int64_t lowest_priority = 1;
inline constexpr int64_t highest_priority = 62;

// A count of shares of a configured resource.
struct Demand {
  std::string name;
  int64_t count = 1;
  auto operator<=>(const Demand&) const = default;
  GALAXY_FIELDS(name, count)
};

// The devices of one resource that a running job holds, each named once for every share.
struct Grant {
  std::string name;
  Words devices;
  std::string variable;
  GALAXY_FIELDS(name, devices, variable)
};

// What a batch request runs. It is fixed at submission.
struct Job {
  JobForm form = JobForm::command;
  Words command;  // For a script, its arguments.
  std::string file;
  std::string directory;
  Dialect dialect = Dialect::tops20;
  bool dialogue = false;    // As if the control file began with @OPERATOR.
  bool deck = false;        // SPRINT began the log, so all of it is this job's.
  std::string log_preface;  // Written to the log before the first attempt.
  GALAXY_FIELDS(form, command, file, directory, dialect, dialogue, deck, log_preface)
};

// The surroundings that a job takes from its submitter.
struct Context {
  Words environment;
  int64_t umask = 022;
  GALAXY_FIELDS(environment, umask)
};

// The switches of a request, as given to submit or modify. One that is absent keeps its default or its
// present value. A limit of 0 is no limit.
struct Switches {
  std::optional<std::string> name, account, log, tag, partition, cron, zone;
  std::optional<int64_t> priority, sequence, depend, depend_change, begin, pages, memory, cores, retries;
  std::optional<Time> after, deadline;
  std::optional<Duration> time, wall, retry_delay, every;
  std::optional<bool> hold, restart, unique, assistance, delete_log, supersede, notify;
  std::optional<LogOutput> output;
  std::optional<Venue> on;
  std::optional<std::vector<Demand>> resources;
  RequestIds needs, follows;  // These add to the present ones.
  PrintChanges print;
  GALAXY_FIELDS(name, account, log, tag, partition, cron, zone, priority, sequence, depend, depend_change,
                begin, pages, memory, cores, retries, after, deadline, time, wall, retry_delay, every, hold,
                restart, unique, assistance, delete_log, supersede, notify, output, on, resources, needs,
                follows, print)
};

struct Consumption {
  Duration cpu, elapsed;
  int64_t peak_memory = 0;
  int64_t pages = 0;
  GALAXY_FIELDS(cpu, elapsed, peak_memory, pages)
};

// Something that a running request must obey. The last four are for printers.
enum class OrderKind {
  cancel,
  abort,
  requeue,
  stop,
  resume,
  respond,
  send,
  backspace,
  forwardspace,
  suppress,
  align
};
inline Names names_of(OrderKind) {
  return "cancel abort requeue stop resume respond send backspace forwardspace suppress align";
}

struct Order {
  OrderKind kind = OrderKind::cancel;
  std::string text;    // A reason, an answer or a message.
  std::string option;  // The operator's keyword, such as PURGE, NOERROR-PROCESSING, COPY or PAGES.
  int64_t count = 0;
  bool by_operator = false;
  GALAXY_FIELDS(kind, text, option, count, by_operator)
};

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
  GALAXY_FIELDS(station, stream, on_slurm, token, boot, grants, orders, events_seen, status, line, runner)
};

struct Request {
  RequestId id = RequestId::none;
  Kind kind = Kind::batch;
  State state = State::waiting;
  uid_t uid = 0;
  std::string owner, name, account, key, reason;
  int64_t priority = 10, sequence = 0, depend = 0;
  Time submitted;
  Time series_start;  // What a recurring job's intervals count from.
  std::optional<Time> after, deadline, started, finished;
  bool deadline_missed = false, notify = false;
  RequestIds needs, follows;
  int64_t payload = 0;  // The stored context and files, which an array's members share.

  // An array has an id of its own, but is no request.
  RequestId array = RequestId::none;
  int64_t array_index = 0, array_limit = 0;

  Job job;
  bool spooled_log = false;  // The log is in the spool, wherever that now is.
  std::string log, tag, partition, cron, zone;
  int64_t begin = 0, pages = 0, memory = 0, cores = 1, retries = 0;
  Duration time, wall, retry_delay, every;
  bool restart = false, unique = false, assistance = true, delete_log = false, supersede = false;
  LogOutput output = LogOutput::nolog;
  Venue on = Venue::any;
  std::vector<Demand> resources;
  std::optional<PrintOrder> print;

  int64_t attempts = 0, failures = 0, losses = 0;
  std::optional<Attempt> attempt;
  std::string checkpoint;  // A label; for a print request, LPTSPL's position.
  std::optional<int64_t> exit_code;
  std::string last_outcome, slurm_job, node;
  std::optional<int64_t> log_start, log_end;  // Its part of a log that other jobs append to.
  Consumption used;
  Words printouts;
  RequestId log_request = RequestId::none;  // The print request for this job's log,
  RequestId log_of = RequestId::none;       // and the other way round.
  RequestId for_job = RequestId::none;      // The job whose /PAGES a print request counts towards,
  int64_t pages_spent = 0;                  // and in that job, their sum.

  bool recurs() const { return every.milliseconds > 0 || !cron.empty(); }

  GALAXY_FIELDS(id, kind, state, uid, owner, name, account, key, reason, priority, sequence, depend,
                submitted, series_start, after, deadline, started, finished, deadline_missed, notify, needs,
                follows, payload, array, array_index, array_limit, job, spooled_log, log, tag, partition,
                cron, zone, begin, pages, memory, cores, retries, time, wall, retry_delay, every, restart,
                unique, assistance, delete_log, supersede, output, on, resources, print, attempts, failures,
                losses, attempt, checkpoint, exit_code, last_outcome, slurm_job, node, log_start, log_end,
                used, printouts, log_request, log_of, for_job, pages_spent)
};

// Compiled once: these are large.
extern template Value to_value(const Request&);
extern template Request from_value(const Value&);
extern template Value to_value(const Switches&);
extern template Switches from_value(const Value&);

// Throws Error for a value that is out of range, or that does not apply to this kind of request.
void apply(const Switches& switches, Request& request);

}  // namespace galaxy
