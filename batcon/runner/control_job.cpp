#include <memory>

#include "base/files.h"
#include "base/strings.h"
#include "batcon/runner/job_files.h"
#include "batcon/runner/job_log.h"
#include "batcon/runner/job_session.h"
#include "batcon/script.h"

namespace galaxy {
namespace {

const char* yes_or_no(bool flag) {
  return flag ? "YES" : "NO";
}

void log_heading(const Request& request, Transcript& log) {
  const JobOptions& options = request.batch().options;
  const Attempt& attempt = *request.progress.attempt;
  const std::string place =
      request.id == RequestId::none
          ? "in the foreground"
          : format("sequence {} for {} in {}stream {}, request {}", request.options.sequence,
                   request.origin.owner, attempt.on_slurm ? "Slurm " : "", attempt.stream,
                   number_of(request.id));
  log.entry("BAJOB", format("BATCON version {} running {} {}, on {}", galaxy_version(), request.options.name,
                            place, format_time(now(), "%Y-%m-%d")));
  log.entry("BAFIL", "Input from " + request.batch().job.file);
  log.entry("BAFIL", "Output to  " + request.batch().log.path);
  log.entry("BASUM", "Job parameters");
  std::string summary =
      format("Time:{}   Unique:{}   Restart:{}   Output:{}",
             options.time > Duration() ? format_duration(options.time) : "NONE", yes_or_no(options.unique),
             yes_or_no(options.restart), to_upper(name_of(options.output)));
  if (options.wall > Duration()) summary += "   Wall:" + format_duration(options.wall);
  if (options.memory > 0) summary += "   Memory:" + format_size(options.memory);
  if (options.errors == ErrorRule::status) summary += "   Errors:STATUS";
  if (!request.options.account.empty()) summary += "   Account:" + request.options.account;
  if (request.progress.attempts > 1) summary += format("   Attempt:{}", request.progress.attempts);
  log.comment(summary + "\n");
}

void log_end(const JobEnd& end, Transcript& log) {
  const Outcome& outcome = end.outcome;
  if (end.by_operator) {
    log.entry("BAOPR", (outcome.ending == Ending::requeued ? "REQUEUE " : "KILL ") + outcome.reason);
  } else if (outcome.ending == Ending::cancelled) {
    log.entry("BAUSR", "Job " + outcome.reason);
  } else {
    log.message(outcome.reason.starts_with('?') ? outcome.reason : "? " + outcome.reason);
  }
}

std::unique_ptr<Terminal> wait_for_terminal(Supervisor& supervisor) {
  for (bool said = false;; supervisor.wait({}, 500'000)) {
    try {
      auto terminal = std::make_unique<Terminal>();
      if (said) supervisor.record({EventKind::status});
      return terminal;
    } catch (const SystemError& error) {
      if (error.code() != ENOSPC && error.code() != ENFILE) throw;
      if (!std::exchange(said, true)) supervisor.record({EventKind::status, "waiting for a free terminal"});
    }
  }
}

Transcript transcript_into(int log, const Request& request) {
  return Transcript([log, &request](std::string_view bytes) {
    write_all(log, bytes, "the log " + request.batch().log.path);
  });
}

}  // namespace

JobResult run_control_file(Supervisor& supervisor, int log_file) {
  const Request& request = supervisor.request();
  Transcript log = transcript_into(log_file, request);
  log_heading(request, log);
  if (const std::string& warning = supervisor.brief().warning; !warning.empty()) log.message("% " + warning);
  if (const Job& job = request.batch().job;
      has_own_file(job) && file_exists(job.file) && !holds_text(job.file, supervisor.brief().assignment.file))
    log.message("% " + version_remark(job.file));
  log.flush();
  supervisor.on_pause([&](const Order& order) {
    log.entry(order.by_operator ? "BAOPR" : "BAUSR", order.kind == OrderKind::stop ? "STOP" : "GO");
  });

  JobResult result;
  std::unique_ptr<Terminal> terminal;
  std::optional<JobSession> session;
  std::optional<JobEnd> end;
  std::string killed;
  try {
    const ControlFile file = parse_control_file(supervisor.brief().assignment.file, request.batch().job.file,
                                                request.batch().job.dialect);
    lay_out_deck_files(supervisor, log);
    terminal = wait_for_terminal(supervisor);
    session.emplace(supervisor, *terminal, log);
    log.set_error_rule(request.batch().options.errors);
    if (request.batch().job.dialogue) log.set_operator_signal('$');
    const Entrance entrance = request.progress.checkpoint.empty()
                                  ? Entrance{request.batch().options.tag, request.batch().options.begin}
                                  : Entrance{request.progress.checkpoint};
    result.outcome = interpret(file, entrance, *session, log);
    session->log_out();
    supervisor.check_for_outside_causes();
    killed = supervisor.describe_leftovers();
  } catch (const JobEnd& thrown) {
    end = thrown;
    if (end->outcome.ending == Ending::lost && !supervisor.brief().has_instance())
      end->outcome = {Ending::cancelled, "cancelled by a signal"};
  } catch (const Error& error) {
    end = JobEnd{{Ending::failed, error.what(), 1}};
  }
  supervisor.end_processes(supervisor.grace());
  if (session) session->drain();
  log.pause();
  if (!end || !end->purge) print_spooled_files(supervisor, log);
  if (!killed.empty()) log.message("% " + killed);
  add_remark(result.outcome, killed);
  if (end) {
    log_end(*end, log);
    result = {end->outcome, end->purge};
  }
  if (result.outcome.ending == Ending::requeued && !supervisor.brief().has_instance()) {
    result.outcome = {Ending::failed, "@REQUEUE needs a queue; submit the file, or run it again with --tag",
                      1};
    log.message("? " + result.outcome.reason);
  }
  if (result.outcome.ending == Ending::requeued) {
    log.message("BTNJRQ JOB REQUEUED");
    if (!end) result.outcome.delay = supervisor.brief().requeue_delay;
  } else {
    remove_deck_control_file(supervisor);
  }
  const Consumption used = supervisor.consumption();
  log.entry("MONTR", format("Job {}, after {:.2f} s of CPU time in {}", name_of(result.outcome.ending),
                            used.cpu.in_seconds(), format_duration(used.elapsed)));
  log.flush();
  return result;
}

void log_verdict(const Request& request, const Outcome& verdict, int log_file) {
  if (request.batch().job.form != JobForm::control_file) return;
  Transcript log = transcript_into(log_file, request);
  log.message(format("? ATTEMPT {} ENDED: {}", request.progress.attempts, verdict.reason));
  if (verdict.ending == Ending::lost) {
    log.message(request.batch().options.restart || !request.progress.checkpoint.empty()
                    ? "BTNJRQ JOB REQUEUED"
                    : "? BTNJNR JOB CANCELLED AFTER RESTART, IT IS NOT RESTARTABLE");
  }
  log.flush();
}

}  // namespace galaxy
