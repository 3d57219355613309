// The jobs that run in Slurm. No wake-up comes from another machine, so while there are any, their journals
// are read twice a second and Slurm is asked about them all once in each `poll`.
#include "base/log/log.h"
#include "base/strings.h"
#include "batcon/streams/streams.h"

namespace galaxy {
namespace {

constexpr Duration journal_period = milliseconds(500);
constexpr Duration least_query_gap = seconds(2);
constexpr int64_t most_commands = 4;  // Of sbatch and scancel, at once.

bool is_queued(const SlurmJob& job) {
  return job.state == "PENDING" || job.state.starts_with("REQUEUE");
}

Task slurm_task(TaskKind kind, const SlurmConfig& slurm) {
  Task task{.kind = kind, .timeout = slurm.timeout};
  for (const char* name : {"PATH", "SLURM_CONF", "SLURM_CONF_SERVER"}) {
    if (const auto value = environment_value(name)) set_environment_value(task.environment, name, *value);
  }
  return task;
}

}  // namespace

bool Streams::may_command_slurm() const {
  int64_t commands = 0;
  for (auto at = jobs_.begin(); at != jobs_.end() && commands < most_commands; ++at) {
    commands += at->second.busy() && at->second.attempt().on_slurm && !at->second.verdict;
  }
  return commands < most_commands;
}

void Streams::submit_next() {
  for (auto& [id, job] : jobs_) {
    const bool ready =
        job.attempt().on_slurm && !job.busy() && !job.over && job.next_submission == Duration();
    if (ready && job.journal.last(EventKind::slurm_job) == nullptr) return attend(job);
  }
}

void Streams::attend_on_slurm(Job& job) {
  if (job.busy() || job.over) return;
  const Journal& journal = job.journal;
  const Event* outcome = journal.last(EventKind::outcome);
  const bool claimed = journal.last(EventKind::claim) != nullptr;
  std::vector<Order>& orders = job.attempt().orders;
  if (job.verdict) {
    std::vector<Order> fence = orders;
    fence.push_back({OrderKind::cancel, "given up by Slurm"});
    journal.write_orders(fence);
    give(job, {.kind = TaskKind::conclude, .verdict = *job.verdict});
  } else if (outcome != nullptr && !claimed) {
    job.over = true;
  } else if (journal.last(EventKind::slurm_job) == nullptr) {
    if (uptime() < job.next_submission || !may_command_slurm()) return;
    Task task = slurm_task(TaskKind::submit, slurm());
    task.sbatch = sbatch_words(
        job.request, {slurm().partition, slurm().account, slurm().options, config_.extra_time_percent});
    give(job, task);
    job.next_submission = uptime() + slurm().poll;
    query_soon_ = true;
  } else if (outcome != nullptr) {
    query_soon_ = true;
  } else if (!claimed && !job.cancel_sent && std::any_of(orders.begin(), orders.end(), outcome_of_order) &&
             may_command_slurm()) {
    give(job, slurm_task(TaskKind::cancel, slurm()));
    job.cancel_sent = query_soon_ = true;
  }
}

void Streams::take_answer(Job& job, const SlurmQuery::Answer& answer) {
  const Event* id = job.journal.last(EventKind::slurm_job);
  if (id == nullptr || job.over || job.verdict || job.busy()) return;
  if (!answer.jobs) return say(job, "waiting for Slurm: " + answer.complaint);
  const Event* event = job.journal.last(EventKind::outcome);
  const Outcome* outcome = event != nullptr && event->outcome ? &*event->outcome : nullptr;
  const bool claimed = job.journal.last(EventKind::claim) != nullptr;
  const auto found = answer.jobs->find(id->text);

  if (found == answer.jobs->end()) {
    // The second miss has had the accounting database's answer too.
    job.over = outcome != nullptr && job.forgotten_since;
    job.forgotten_since = job.forgotten_since.value_or(uptime());
    if (!job.over && uptime() - *job.forgotten_since >= slurm().settle)
      job.verdict = {Ending::lost, "Slurm no longer knows job " + id->text};
  } else if (has_ended(found->second)) {
    job.verdict = verdict_on(found->second, outcome);
    job.over = !job.verdict;
  } else if (outcome != nullptr && outcome->ending == Ending::lost && is_queued(found->second)) {
    job.verdict = {Ending::lost, "Slurm requeued the job"};
  } else {
    const auto& [state, reason] = found->second;
    job.forgotten_since.reset();
    job.cancel_sent = false;
    say(job, state == "RUNNING" || state == "COMPLETING"
                 ? ""
                 : format("{} in Slurm{}", state, reason.empty() ? "" : ": " + reason));
  }
  if (!job.verdict || claimed) return;
  for (const Order& order : job.attempt().orders)
    job.verdict = outcome_of_order(order).value_or(*job.verdict);
}

void Streams::start_query() {
  std::set<std::string> users;
  Words forgotten;
  for (const auto& [id, job] : jobs_) {
    const Event* slurm_job =
        job.attempt().on_slurm && !job.over ? job.journal.last(EventKind::slurm_job) : nullptr;
    if (slurm_job != nullptr) users.insert(std::to_string(job.request.origin.uid));
    if (slurm_job != nullptr && job.forgotten_since && parse_integer(slurm_job->text))
      forgotten.push_back(slurm_job->text);
  }
  if (users.empty()) return;
  last_query_ = uptime();
  query_soon_ = false;
  try {
    query_.emplace(Words(users.begin(), users.end()), forgotten, slurm().timeout);
  } catch (const Error& error) {
    log_warning("cannot ask Slurm: {}", error.what());
  }
}

std::optional<Duration> Streams::watch_slurm() {
  const auto answer = query_ ? query_->read() : std::nullopt;
  if (answer) query_.reset();
  const bool due = uptime() >= next_journal_reading_;
  bool any = false;
  for (auto& [id, job] : jobs_) {
    if (!job.attempt().on_slurm) continue;
    any = true;
    if (!due && !answer) continue;
    // The journal is read after Slurm has spoken, so that it holds all that an ended job wrote. Opening it
    // afresh is what makes NFS show that.
    try {
      if (!job.unwritten && !job.journal.open()) set_aside(job, "it has gone");
    } catch (const Error& error) {
      log_warning("{}", error.what());
      continue;
    }
    attend(job);
    if (answer && !job.retry_at) take_answer(job, *answer);
    if (answer) attend(job);
  }
  if (!any) return std::nullopt;
  if (due) next_journal_reading_ = uptime() + std::min(journal_period, slurm().poll);
  const bool hurry = query_soon_ && !(answer && !answer->jobs);
  if (!query_ && uptime() - last_query_ >= (hurry ? std::min(least_query_gap, slurm().poll) : slurm().poll))
    start_query();
  return next_journal_reading_;
}

}  // namespace galaxy
