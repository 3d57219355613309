// Requests that run: handing them to a daemon, and acting on what it reports.
#include "base/log/log.h"
#include "base/path.h"
#include "base/process.h"
#include "base/strings.h"
#include "protocol/instance.h"
#include "protocol/limits.h"
#include "protocol/recurrence.h"
#include "quasar/admission.h"
#include "quasar/queues.h"

namespace galaxy {
namespace {

// A job that is lost this often is probably the cause.
constexpr int64_t most_losses = 20;

const Order* find_order(const Attempt& attempt, OrderKind kind) {
  const auto found = std::find_if(attempt.orders.begin(), attempt.orders.end(),
                                  [&](const Order& order) { return order.kind == kind; });
  return found == attempt.orders.end() ? nullptr : &*found;
}

Duration back_off(const Request& request) {
  const Duration doubled = request.retry_delay * (int64_t{1} << std::min<int64_t>(request.failures - 1, 20));
  return std::max(request.retry_delay, std::min(doubled, hours(1)));
}

}  // namespace

Time next_run(const Request& request, Time time) {
  if (request.cron.empty()) return next_by_interval(request.every, request.series_start, time);
  return next_by_cron(request.cron, request.zone, time);
}

void Queues::connect(const std::string& daemon) {
  online_.insert(daemon);
  write_to(daemon, Stations{stations()});
  for (const RequestId id : std::set(running_)) {
    if (daemon_for(live_.at(id).kind) != daemon) continue;
    Request request = get(id);
    assign(request, true);
  }
  write_to(daemon, Welcome());
  if (daemon == "lptspl") {
    for (const StationOrder& order : std::exchange(early_alignments_, {})) write_to(daemon, order);
  }
  if (daemon == "batcon") {
    for (const Errand& errand : store_.errands()) write_to(daemon, errand);
  }
  for (const Kind kind : {Kind::batch, Kind::print})
    scheduler_.set_online(kind, online_.contains(daemon_for(kind)));
}

void Queues::disconnect(const std::string& daemon) {
  online_.erase(daemon);
  for (const Kind kind : {Kind::batch, Kind::print})
    scheduler_.set_online(kind, online_.contains(daemon_for(kind)));
}

void Queues::start(const Placement& placement) {
  Station station = stations()[placement.station];
  if (station.next == placement.id) {
    station.next = RequestId::none;
    set_station(placement.station, station);
  }
  Request request = get(placement.id);
  if (is_finished(request.state)) return finish(request, request.state, request.reason);  // It is damaged.
  request.state = State::running;
  request.started = time_;
  request.reason = request.slurm_job = request.node = "";
  request.exit_code.reset();
  request.log_end.reset();
  ++request.attempts;
  request.pages_spent = 0;
  request.attempt = {station.title(), station.number, station.kind == StationKind::slurm_stream,
                     random_token(),  boot_id(),      placement.grants};
  save(request);
  assign(request, false);
}

void Queues::assign(Request& request, bool resumed) {
  Assignment assignment{request, {}, "", resumed};
  if (const auto job = request.for_job == RequestId::none ? std::nullopt : store_.find(request.for_job);
      job && job->pages > 0) {
    assignment.job_pages_left = job->pages - job->pages_spent;
  }
  if (request.kind == Kind::batch) {
    try {
      assignment.context = store_.context(request.payload);
    } catch (const StorageError&) {
      throw;
    } catch (const Error& error) {
      return end_attempt(request,
                         {Ending::failed, format("its stored environment is damaged: {}", error.what())}, "");
    }
    for (int64_t number = 0;
         request.job.form >= JobForm::script && assignment.file.size() == number * chunk_size; ++number) {
      assignment.file += store_.chunk(request.payload, 0, number);
    }
  }
  write_to(daemon_for(request.kind), assignment);
}

void Queues::give_order(Request& request, Order order) {
  if (order.kind == OrderKind::cancel && find_order(*request.attempt, order.kind) != nullptr) return;
  request.attempt->orders.push_back(std::move(order));
  save(request);
  write_to(daemon_for(request.kind), Orders{request.id, request.attempt->orders});
}

void Queues::take_report(const Report& report) {
  const Settled settled{report.id, report.attempt};
  auto request = running_.contains(report.id) ? store_.find(report.id) : std::nullopt;
  if (!request || !request->attempt || request->attempts != report.attempt) {
    for (const char* daemon : {"batcon", "lptspl"}) write_to(daemon, settled);
    return;
  }
  int64_t position = report.first.value_or(request->attempt->events_seen);
  for (const Event& event : report.events) {
    if (position++ < request->attempt->events_seen && !event.outcome) continue;
    if (report.first) request->attempt->events_seen = position;
    take_event(*request, event, report.log);
    if (!request->attempt) return write_to(daemon_for(request->kind), settled);
  }
  save(*request);
}

void Queues::take_event(Request& request, const Event& event, const std::string& log) {
  const std::string text(utf8_prefix(event.text, longest_operator_message));
  switch (event.kind) {
    case EventKind::claim:
      request.attempt->runner = event.number;
      request.attempt->status.clear();
      request.log_start = std::min(request.log_start.value_or(event.mark), event.mark);
      break;
    case EventKind::status:
      request.attempt->status = text;
      request.attempt->line = event.number;
      break;
    case EventKind::checkpoint:
      request.checkpoint = text;
      if (request.print) request.used.pages = event.number;
      break;
    case EventKind::message:
    case EventKind::question:
      post_about(request, text, event.kind == EventKind::question);
      break;
    case EventKind::slurm_job:
      request.slurm_job = text;
      break;
    case EventKind::node:
      request.node = text;
      break;
    case EventKind::outcome:
      end_attempt(request, event.outcome.value_or(Outcome()), log);
      break;
  }
}

void Queues::try_again(Request& request, std::optional<Time> after, std::string reason) {
  if (request.state == State::running) request.state = State::waiting;
  if (after) request.after = after;
  request.reason = std::move(reason);
  save(request);
}

void Queues::end_attempt(Request& request, const Outcome& outcome, const std::string& log) {
  const Attempt attempt = *std::exchange(request.attempt, std::nullopt);
  running_.erase(request.id);
  scheduler_.vacate(request.id);
  for (size_t at = 0; at < stations().size(); ++at) {
    if (!stations()[at].stop_after_each || stations()[at].title() != attempt.station) continue;
    Station station = stations()[at];
    station.stopped = true;
    set_station(at, station);
  }
  for (OperatorMessage& question : store_.open_questions(request.id)) {
    question.open = false;
    store_.save(question);
  }
  store_.charge(request, outcome.used, time_);
  const int64_t pages_printed = request.used.pages;
  request.used = outcome.used;
  if (!request.print) request.used.pages = pages_printed;
  charge_job(request, outcome);
  request.exit_code = outcome.exit_code;
  request.log_end = outcome.log_end;
  request.printouts.insert(request.printouts.end(), outcome.printouts.begin(), outcome.printouts.end());
  if (outcome.print_log) print_log(request, log);

  const std::string reason(utf8_prefix(outcome.reason, longest_operator_message));
  const Order* cancel = find_order(attempt, OrderKind::cancel);
  const bool may_restart = request.restart || !request.checkpoint.empty() || request.print;
  if (outcome.ending == Ending::cancelled ||
      (cancel != nullptr && (outcome.ending != Ending::succeeded || request.recurs()))) {
    finish(
        request, State::cancelled,
        cancel != nullptr && !(request.print && outcome.ending == Ending::cancelled) ? cancel->text : reason);
  } else if (outcome.ending == Ending::requeued) {
    if (outcome.hold) request.state = State::held;
    try_again(request, outcome.delay > Duration() ? std::optional(time_ + outcome.delay) : std::nullopt,
              reason);
  } else if (outcome.ending == Ending::lost && may_restart && ++request.losses < most_losses) {
    try_again(request, std::nullopt, format("attempt {} was lost: {}", request.attempts, reason));
  } else if (outcome.ending == Ending::lost) {
    end_run(request, State::failed,
            format("the job was lost, and {}: {}", may_restart ? "has been too often" : "is not restartable",
                   reason));
  } else if (outcome.ending == Ending::failed && find_order(attempt, OrderKind::abort) == nullptr &&
             request.failures++ < request.retries) {
    request.checkpoint.clear();
    try_again(request, time_ + back_off(request),
              format("retry {} of {}, after: {}", request.failures, request.retries, reason));
  } else {
    end_run(request, outcome.ending == Ending::succeeded ? State::succeeded : State::failed, reason);
  }
}

void Queues::end_run(Request& request, State state, const std::string& reason) {
  if (!request.recurs()) {
    finish(request, state, reason);
    if (request.print && state == State::succeeded) delete_originals(request);
    return;
  }
  request.failures = request.losses = 0;
  request.checkpoint.clear();
  request.last_outcome = name_of(state);
  notify(request, state, reason);
  try_again(request, next_run(request, time_),
            state == State::failed ? "the last run failed: " + reason : "");
}

void Queues::print_log(Request& job, const std::string& log) {
  if (config_.printing.printers.empty() || log.empty()) return;
  Submit submit{
      .print = PrintOrder(), .switches = {.name = job.name, .account = job.account}, .for_job = job.id};
  PrintFile& file = submit.print->files.emplace_back(PrintFile{file_name(job.log), std::ssize(log)});
  if (job.delete_log) file.delete_path = job.log;
  for (size_t at = 0; at < log.size(); at += chunk_size) {
    submit.chunks.push_back({0, static_cast<int64_t>(at / chunk_size), log.substr(at, chunk_size)});
  }
  job.log_request = admit(*this, {job.uid, true}, submit, job.id).first.id;
}

void Queues::delete_originals(const Request& request) {
  Errand errand{.uid = request.uid};
  std::copy_if(request.print->files.begin(), request.print->files.end(), std::back_inserter(errand.deletions),
               [](const PrintFile& file) { return !file.delete_path.empty(); });
  if (!errand.deletions.empty()) send_errand(std::move(errand));
}

void Queues::charge_job(const Request& printout, const Outcome& outcome) {
  auto job = printout.for_job == RequestId::none ? std::nullopt : store_.find(printout.for_job);
  if (!job) return;
  job->pages_spent += outcome.text_pages;
  job->used.pages += outcome.used.pages;
  // A job that recurs for years keeps only its latest printouts' names.
  constexpr size_t most_printouts = 1000;
  for (const std::string& path : outcome.printouts) {
    if (job->printouts.size() >= most_printouts) job->printouts.erase(job->printouts.begin());
    job->printouts.push_back(path);
  }
  store_.save(*job);
}

void Queues::send_errand(Errand errand) {
  store_.add_errand(errand);
  write_to("batcon", errand);
}

void Queues::notify(const Request& request, State state, const std::string& reason) {
  if (!request.notify || config_.notify.empty()) return;
  Errand errand{0, request.uid, config_.notify, request.job.directory};
  try {
    errand.context = store_.context(request.payload);
  } catch (const StorageError&) {
    throw;
  } catch (const Error& error) {
    log_warning("request {} gives notice without its environment: {}", number_of(request.id), error.what());
  }
  const std::pair<const char*, std::string> variables[] = {
      {"GALAXY_JOB_ID", std::to_string(number_of(request.id))},
      {"GALAXY_JOB_NAME", request.name},
      {"GALAXY_STATE", std::string(name_of(state))},
      {"GALAXY_REASON", reason},
      {"GALAXY_EXIT_CODE", request.exit_code ? std::to_string(*request.exit_code) : ""},
      {"GALAXY_LOG", request.log}};
  for (const auto& [name, value] : variables) set_environment_value(errand.context.environment, name, value);
  send_errand(std::move(errand));
}

}  // namespace galaxy
