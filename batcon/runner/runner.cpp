#include "batcon/runner/runner.h"

#include <poll.h>
#include <sys/file.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <ctime>

#include "base/files.h"
#include "base/path.h"
#include "base/strings.h"
#include "batcon/runner/jobs.h"
#include "protocol/instance.h"
#include "protocol/limits.h"

namespace galaxy {
namespace {

constexpr Duration notice_limit = minutes(10);
constexpr Duration fence_patience = seconds(15);

// Gives the reader of SIGCHLD, and of the signals that end the runner.
SignalReader take_charge() {
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  for (const int ignored : {SIGPIPE, SIGHUP, SIGXFSZ}) signal(ignored, SIG_IGN);
  return {SIGCHLD, SIGTERM, SIGINT};
}

// A runner that waits for another's job is killed by SIGIO if BATCON goes, as the next one sends its own.
void lock(const Journal& journal) {
  if (flock(journal.descriptor(), LOCK_EX | LOCK_NB) == 0) return;
  fcntl(0, F_SETOWN, getpid());
  fcntl(0, F_SETFL, O_ASYNC);
  if (pollfd gone{0, POLLIN, 0}; poll(&gone, 1, 0) > 0) _exit(0);
  prctl(PR_SET_NAME, "galaxy-watcher");
  if (flock(journal.descriptor(), LOCK_EX) != 0) fail_errno("cannot lock {}", journal.path());
  prctl(PR_SET_NAME, "galaxy-runner");
  fcntl(0, F_SETFL, 0);
}

// O_NONBLOCK keeps a FIFO from holding the runner up.
Descriptor open_log(const Request& request, bool supersede) {
  Descriptor log = try_open_file(request.batch().log.path, O_WRONLY | O_CREAT | O_APPEND | O_NOCTTY |
                                                               O_NONBLOCK | (supersede ? O_TRUNC : 0));
  if (!log) fail_errno("cannot open the log {}", request.batch().log.path);
  fcntl(log.get(), F_SETFL, O_APPEND);
  return log;
}

int64_t size_of(const Descriptor& file) {
  return std::max<int64_t>(0, lseek(file.get(), 0, SEEK_END));
}

// Returns where this request's part begins. SPRINT has written the preface itself, unless there was a log.
int64_t begin_log(const Request& request, const Descriptor& log) {
  const std::string& preface = request.batch().job.log_preface;
  const int64_t size = size_of(log);
  if (size > 0 && size == std::ssize(preface) && try_read_file(request.batch().log.path) == preface) return 0;
  if (request.progress.attempts == 1) write_all(log.get(), preface, request.batch().log.path);
  return size;
}

// QUASAR cannot read the log with the owner's rights, so the printer gets a copy.
bool copy_for_printer(const Request& request, const Journal& journal, int64_t start) {
  try {
    const Descriptor log = open_file(request.batch().log.path, O_RDONLY | O_NONBLOCK);
    const int64_t size = size_of(log) - start;
    std::string text(std::clamp<int64_t>(size, 0, largest_printed_log - 100), '\0');
    if (pread(log.get(), text.data(), text.size(), start) <= 0) return false;
    if (size > std::ssize(text))
      text +=
          format("\n[The log goes on for {}, which are not printed]\n", format_size(size - std::ssize(text)));
    write_file(journal.path("print"), text);
    return chmod(journal.path("print").c_str(), 0640) == 0;
  } catch (const Error&) {
    return false;
  }
}

void end_attempt(Journal& journal, const Request& request, JobResult result, const Descriptor& log) {
  const JobOptions& options = request.batch().options;
  Outcome& outcome = result.outcome;
  const bool again =
      outcome.ending == Ending::requeued ||
      (outcome.ending == Ending::failed && request.progress.failures < options.retries) ||
      (outcome.ending == Ending::lost && (options.restart || !request.progress.checkpoint.empty()));
  const bool wanted = options.output == LogOutput::log ||
                      (options.output == LogOutput::error && outcome.ending != Ending::succeeded);
  if (log) outcome.log_end = size_of(log);
  if (log && wanted && !again && !result.purge) {
    const Event* claim = journal.last(EventKind::claim);
    const int64_t start = request.batch().job.deck && options.delete_log
                              ? 0
                              : request.batch().log.start.value_or(claim == nullptr ? 0 : claim->mark);
    outcome.print_log =
        copy_for_printer(request, journal, request.recurs() && claim != nullptr ? claim->mark : start);
    if (!outcome.print_log && size_of(log) > start)
      append_patiently(journal, {EventKind::message, "its log could not be copied for the printer"});
  } else if (!wanted && !again && options.delete_log && outcome.ending == Ending::succeeded) {
    unlink(request.batch().log.path.c_str());
  }
  if (request.batch().job.form == JobForm::script) unlink(script_path(request, journal.stem()).c_str());
  outcome.reason = utf8_prefix(outcome.reason, longest_operator_message);
  append_patiently(journal, {.kind = EventKind::outcome, .outcome = outcome});
}

void conclude(Journal& journal, Request request, Outcome verdict) {
  ProcessMark::kill_bearers(request.progress.attempt->token);
  if (const Event* checkpoint = journal.last(EventKind::checkpoint))
    request.progress.checkpoint = checkpoint->text;
  if (const Event* earlier = journal.last(EventKind::outcome); earlier != nullptr && earlier->outcome)
    verdict.used = earlier->outcome->used;
  Descriptor log;
  try {
    log = open_log(request, false);
    log_verdict(request, verdict, log.get());
  } catch (const Error&) {
    log.reset();  // The verdict stands without it.
  }
  end_attempt(journal, request, {verdict}, log);
}

// Returns false if the job has left a process that cannot be killed.
bool run(Journal& journal, const Brief& brief, const SignalReader& signals) {
  const Request& request = brief.assignment.request;
  umask(static_cast<mode_t>(brief.assignment.context.umask & 0777));
  // The log's times are in the submitter's zone.
  if (const auto zone = environment_value(brief.assignment.context.environment, "TZ");
      zone != environment_value("TZ")) {
    zone ? setenv("TZ", zone->c_str(), 1) : unsetenv("TZ");
    tzset();
  }
  Descriptor log;
  JobResult result;
  int64_t start = 0;
  try {
    if (access((request.batch().job.directory + "/.").c_str(), X_OK) != 0) {
      fail_errno("BTNJBC JOB HAS BEEN CANCELLED: cannot enter its directory {}",
                 request.batch().job.directory);
    }
    log = open_log(request, request.batch().options.supersede && request.begins_run());
    start = begin_log(request, log);
  } catch (const Error& error) {
    result.outcome.reason = error.what();
    log.reset();
  }
  append_patiently(journal, {EventKind::claim, "", getpid(), start});
  if (request.progress.attempt->on_slurm) sync_file(journal.descriptor(), journal.path());

  bool clean = true;
  if (log) {
    Supervisor supervisor(brief, journal, signals);
    try {
      result = request.batch().job.form == JobForm::control_file
                   ? run_control_file(supervisor, log.get())
                   : run_plain_job(supervisor, log.get(), journal.stem());
    } catch (const Error& error) {
      result.outcome = {Ending::failed, error.what()};
    }
    clean = supervisor.end_processes({});
    result.outcome.used = supervisor.consumption();
  }
  end_attempt(journal, request, result, log);
  return clean && result.outcome.ending != Ending::lost;
}

void delete_printed(const PrintFile& file) {
  const auto status = file_status(file.delete_path);
  if (!status || !S_ISREG(status->st_mode) || status->st_size != file.size) return;
  if (!file.modified || *file.modified == modified_time(*status)) unlink(file.delete_path.c_str());
}

void do_errand(const Errand& errand) {
  std::for_each(errand.deletions.begin(), errand.deletions.end(), delete_printed);
  if (errand.command.empty()) return;
  Words environment = errand.context.environment;
  if (!environment_value(environment, "PATH")) environment.emplace_back("PATH=/usr/local/bin:/usr/bin:/bin");
  umask(static_cast<mode_t>(errand.context.umask & 0777));
  capture(
      {{"/bin/sh", "-c", errand.command}, environment, is_folder(errand.directory) ? errand.directory : "/"},
      notice_limit);
}

// Returns whether the runner is fit for another task.
bool do_task(const Task& task, const SignalReader& signals) {
  if (task.kind == TaskKind::errand) {
    do_errand(task.errand.value_or(Errand()));
    return false;
  }
  Journal journal(task.stem);
  if (!journal.open()) return true;
  if (task.kind == TaskKind::conclude) {
    // A runner on a node that Slurm has given up may live on. It has been ordered to cancel.
    const Duration deadline = uptime() + fence_patience;
    while (flock(journal.descriptor(), LOCK_EX | LOCK_NB) != 0 && uptime() < deadline)
      sleep_for(milliseconds(100));
  } else if (task.kind != TaskKind::cancel) {
    lock(journal);
  }
  const Brief brief = journal.read_brief();
  journal.read_new_events();
  const Request& request = brief.assignment.request;
  if (task.kind == TaskKind::conclude) conclude(journal, request, task.verdict);
  if (task.kind == TaskKind::cancel) cancel_in_slurm(task, journal);
  if (task.kind == TaskKind::submit) submit_to_slurm(task, journal, brief);
  if (task.kind != TaskKind::run || journal.last(EventKind::outcome) != nullptr ||
      !file_exists(journal.path()))
    return true;

  const bool rebooted = request.progress.attempt->boot != boot_id();
  if (!rebooted && journal.last(EventKind::claim) == nullptr) return run(journal, brief, signals);
  conclude(journal, request, {Ending::lost, rebooted ? "the machine was restarted" : "its runner died"});
  return true;
}

}  // namespace

void serve_tasks() {
  const SignalReader signals = take_charge();
  for (;;) {
    pollfd watched[] = {{0, POLLIN, 0}, {signals.descriptor(), POLLIN, 0}};
    poll(watched, 2, -1);
    if (const auto signal = watched[1].revents != 0 ? signals.next() : std::nullopt) {
      if (signal != SIGCHLD) return;
      continue;
    }
    char header[frame_header_size];
    if (read_fully(0, header, sizeof header, "BATCON") != sizeof header) return;
    std::string bytes(frame_length(header), '\0');
    if (read_fully(0, bytes.data(), bytes.size(), "BATCON") != bytes.size()) return;
    if (!do_task(unpack_record<Task>(bytes), signals) || write(0, ".", 1) != 1) return;
  }
}

void run_on_node(const std::string& stem) {
  const SignalReader signals = take_charge();
  Journal journal(stem);
  if (!journal.open())
    fail("{} is not there; the spool must be on a file system that the nodes share", journal.path());
  if (flock(journal.descriptor(), LOCK_EX) != 0) fail_errno("cannot lock {}", journal.path());
  const Brief brief = journal.read_brief();
  journal.read_new_events();
  if (journal.last(EventKind::claim) != nullptr || journal.last(EventKind::outcome) != nullptr) return;
  append_patiently(journal, {EventKind::slurm_job, environment_value("SLURM_JOB_ID").value_or("")});
  append_patiently(journal, {EventKind::node, environment_value("SLURMD_NODENAME").value_or(host_name())});
  run(journal, brief, signals);
}

}  // namespace galaxy
