#include "batcon/runner/runner.h"

#include <poll.h>
#include <sys/file.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "base/files.h"
#include "base/host.h"
#include "batcon/runner/job_log.h"
#include "batcon/runner/job_surroundings.h"
#include "batcon/runner/limited_output.h"
#include "protocol/instance.h"
#include "protocol/output_files.h"

namespace galaxy {
namespace {

constexpr Duration fence_patience = seconds(15);

// Gives the reader of the signals that a Supervisor takes.
SignalReader take_charge() {
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  for (const int ignored : {SIGPIPE, SIGHUP, SIGXFSZ}) signal(ignored, SIG_IGN);
  return {SIGCHLD, orders_signal, SIGTERM, SIGINT};
}

// A runner that waits for another's job leaves if BATCON goes, as the next one sends its own.
void lock(const Journal& journal) {
  if (flock(journal.descriptor(), LOCK_EX | LOCK_NB) == 0) return;
  const DispensableWork watching(watcher_name);
  if (flock(journal.descriptor(), LOCK_EX) != 0) fail_errno("cannot lock {}", journal.path());
}

// A job that has been given up may live on. Its runner has been ordered to cancel, and Slurm is told too.
void await_node(const Task& task, Journal& journal) {
  // The BATCON of release 1.0 gives no means to reach Slurm.
  if (task.verdict.ending == Ending::lost && task.timeout > Duration())
    cancel_in_slurm(task, journal.read_brief().assignment.request);
  const Duration deadline = uptime() + fence_patience;
  while (flock(journal.descriptor(), LOCK_EX | LOCK_NB) != 0 && uptime() < deadline)
    sleep_for(milliseconds(100));
}

void conclude(Journal& journal, const Brief& brief, Outcome verdict) {
  const Request& request = brief.assignment.request;
  ProcessMark::kill_bearers(request.progress.attempt->token);
  if (const Event* earlier = journal.last(EventKind::outcome); earlier != nullptr && earlier->outcome)
    verdict.used = earlier->outcome->used;
  use_zone_of(brief.assignment.context);
  umask(static_cast<mode_t>(brief.assignment.context.umask & 0777));
  append_patiently(
      journal, {.kind = EventKind::outcome, .outcome = close_abandoned_attempt(journal, request, {verdict})});
}

JobResult run_into(const Descriptor& log, const Descriptor& error_file, Supervisor& supervisor,
                   const Journal& journal) {
  const Batch& batch = supervisor.request().batch();
  LimitedOutput output(log.get(), batch.log.path, batch.options.log_limit);
  LimitedOutput errors(error_file ? error_file.get() : output.descriptor(), error_file_of(batch),
                       error_file ? batch.options.log_limit : 0);
  JobResult result = batch.job.form == JobForm::control_file
                         ? run_control_file(supervisor, output.descriptor())
                         : run_plain_job(supervisor, output.descriptor(), errors.descriptor(), journal);
  add_remark(result.outcome, errors.finish());
  add_remark(result.outcome, output.finish());
  return result;
}

// Returns false if the job has left a process that cannot be killed.
bool run(Journal& journal, const Brief& brief, const SignalReader& signals) {
  const Request& request = brief.assignment.request;
  umask(static_cast<mode_t>(brief.assignment.context.umask & 0777));
  use_zone_of(brief.assignment.context);
  Descriptor log, error_file;
  JobResult result;
  int64_t start = 0;
  try {
    if (access((request.batch().job.directory + "/.").c_str(), X_OK) != 0) {
      fail_errno("BTNJBC JOB HAS BEEN CANCELLED: cannot enter its directory {}",
                 request.batch().job.directory);
    }
    const bool supersede = request.batch().options.supersede && request.begins_run();
    error_file = open_error_file(request, supersede);
    log = open_log(request, supersede);
    start = begin_log(request, log);
  } catch (const Error& error) {
    result.outcome.reason = error.what();
    log.reset();
  }
  append_patiently(journal, {.kind = EventKind::claim, .number = getpid(), .mark = start, .began = uptime()});
  if (request.progress.attempt->on_slurm) sync_file(journal.descriptor(), journal.path());

  bool clean = true;
  if (log) {
    Supervisor supervisor(brief, journal, signals);
    try {
      result = run_into(log, error_file, supervisor, journal);
    } catch (const Error& error) {
      result.outcome = {Ending::failed, error.what()};
    }
    clean = supervisor.end_processes({});
    result.outcome.used = supervisor.consumption();
    add_remark(result.outcome, brief.warning);
    add_remark(result.outcome, supervisor.cgroup_fault());
  }
  append_patiently(journal,
                   {.kind = EventKind::outcome, .outcome = close_attempt(journal, request, result, log)});
  return clean && result.outcome.ending != Ending::lost;
}

// Returns whether the runner is fit for another task.
bool do_task(const Task& task, const SignalReader& signals) {
  if (task.kind == TaskKind::errand) {
    do_errand(task.errand.value_or(Errand()));
    return false;
  }
  // By the mark, a check finds this runner even before its claim.
  std::optional<ProcessMark> mark;
  if (task.kind == TaskKind::run && !task.token.empty()) mark.emplace(task.token);
  Journal journal(task.stem);
  if (!journal.open()) return true;
  if (task.kind == TaskKind::conclude) {
    await_node(task, journal);
  } else if (task.kind != TaskKind::cancel) {
    lock(journal);
  }
  // A node may have added to it, and what is appended here must come after that.
  if (task.kind != TaskKind::run) refresh_file(journal.descriptor());
  const Brief brief = journal.read_brief();
  journal.read_new_events();
  const Request& request = brief.assignment.request;
  // The BATCON of release 1.0 names no token.
  if (!task.token.empty() && task.token != request.progress.attempt->token) return true;
  if (task.kind == TaskKind::conclude) conclude(journal, brief, task.verdict);
  if (task.kind == TaskKind::cancel) cancel_in_slurm(task, request);
  if (task.kind == TaskKind::submit) submit_to_slurm(task, journal, request);
  if (task.kind != TaskKind::run || journal.last(EventKind::outcome) != nullptr ||
      !file_exists(journal.path()))
    return true;

  const bool rebooted = request.progress.attempt->boot != boot_id();
  if (!rebooted && journal.last(EventKind::claim) == nullptr) {
    if (!mark) mark.emplace(request.progress.attempt->token);
    const bool fit = run(journal, brief, signals);
    // The next BATCON's watcher may be suspended.
    if (batcon_has_gone()) wake_batcon(brief);
    return fit;
  }
  const std::string cause = !rebooted                   ? "its runner died"
                            : brief.host == host_name() ? "the machine was restarted"
                                                        : format("its host, {}, has gone", brief.host);
  conclude(journal, brief, {Ending::lost, cause});
  return true;
}

}  // namespace

void serve_tasks() {
  const SignalReader signals = take_charge();
  continue_on_input();
  const ProcessSettings& first_settings = runners_settings();
  for (;;) {
    pollfd watched[] = {{0, POLLIN, 0}, {signals.descriptor(), POLLIN, 0}};
    poll(watched, 2, -1);
    if (const auto signal = watched[1].revents != 0 ? signals.next() : std::nullopt) {
      if (ends_runner(*signal)) return;
      continue;
    }
    char header[frame_header_size];
    if (read_fully(0, header, sizeof header, "BATCON") != sizeof header) return;
    std::string bytes(frame_length(header), '\0');
    if (read_fully(0, bytes.data(), bytes.size(), "BATCON") != bytes.size()) return;
    const auto task = unpack_record<Task>(bytes);
    std::string answer(task_done);
    if (task.kind == TaskKind::run && own_settings() != first_settings) {
      // An earlier job has changed them, as with `renice $PPID`.
      answer = task_declined;
    } else if (task.check) {
      answer = pack_record(make_check(task.stem, *task.check));
    } else if (!do_task(task, signals)) {
      return;
    }
    if (write(0, answer.data(), answer.size()) != std::ssize(answer) || answer == task_declined) return;
  }
}

void run_on_node(const std::string& stem) {
  const SignalReader signals = take_charge();
  Journal journal(stem);
  if (!journal.open())
    fail("{} is not there; the spool must be on a file system that the nodes share", journal.path());
  if (flock(journal.descriptor(), LOCK_EX) != 0) fail_errno("cannot lock {}", journal.path());
  refresh_file(journal.descriptor());
  const Brief brief = journal.read_brief();
  journal.read_new_events();
  if (journal.last(EventKind::claim) != nullptr || journal.last(EventKind::outcome) != nullptr) return;
  append_patiently(journal, {EventKind::slurm_job, environment_value("SLURM_JOB_ID").value_or("")});
  append_patiently(journal, {EventKind::node, environment_value("SLURMD_NODENAME").value_or(host_name())});
  const ProcessMark mark(brief.assignment.request.progress.attempt->token);
  run(journal, brief, signals);
}

}  // namespace galaxy
