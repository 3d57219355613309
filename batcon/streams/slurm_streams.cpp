// The jobs that run in Slurm. No wake-up comes from another machine, so while there are any, their journals
// are read twice a second and Slurm is asked about them all once in each `poll`.
#include <sys/file.h>

#include "base/host.h"
#include "base/log/log.h"
#include "base/strings.h"
#include "batcon/streams/streams.h"

namespace galaxy {
namespace {

constexpr Duration journal_period = milliseconds(500);
constexpr Duration least_query_gap = seconds(2);
constexpr int64_t most_commands = 4;  // Of sbatch and scancel, at once.
// Beyond a job's grace, for its runner to obey an order to end it.
constexpr Duration time_to_obey = seconds(4);
// For what a runner wrote to show here, on a file system that is slow in that.
constexpr Duration time_for_last_word = seconds(10);

bool is_queued(const SlurmJob& job) {
  return job.state == "PENDING" || job.state.starts_with("REQUEUE");
}

std::string number_in(const Event& slurm_job) {
  return parse_slurm_job_id(slurm_job.text).value_or(SlurmJobId()).number;
}

// A job can have itself renamed. Its runner's lock then shows that its number is not yet another's.
bool lives_under_another_name(const Journal& journal, const std::string& number, const SlurmJobs& jobs) {
  const auto listed = jobs.lower_bound({number, ""});
  if (listed == jobs.end() || listed->first.first != number || has_ended(listed->second)) return false;
  if (flock(journal.descriptor(), LOCK_SH | LOCK_NB) != 0) return errno == EWOULDBLOCK;
  flock(journal.descriptor(), LOCK_UN);
  return false;
}

}  // namespace

// Where sbatch said that the job went; or else, wherever it may have gone.
std::string Streams::clusters_of(const Job& job) const {
  for (const Event& event : job.journal.events()) {
    const auto id = event.kind == EventKind::slurm_job ? parse_slurm_job_id(event.text) : std::nullopt;
    if (id && !id->cluster.empty()) return id->cluster;
  }
  return config_.slurm ? clusters_among(config_.slurm->options) : "";
}

Task Streams::slurm_task(TaskKind kind, const Job& job) const {
  return {.kind = kind,
          .environment = slurm_environment(),
          .clusters = clusters_of(job),
          .timeout = slurm().timeout};
}

// Whether the job is to end, and no runner will see to that.
bool Streams::needs_scancel(Job& job) {
  const bool can_work = job.journal.last(EventKind::claim) != nullptr && !job.suspended;
  if (!ordered_end(job.request, can_work)) return false;
  job.ordered_to_end_since = job.ordered_to_end_since.value_or(uptime());
  return !can_work ||
         uptime() - *job.ordered_to_end_since > grace_of(job.request, job.attempt().orders) + time_to_obey;
}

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
  const Journal& journal = job.journal;
  const Event* outcome = journal.last(EventKind::outcome);
  // The journal that had the outcome has been set aside.
  if (job.over && outcome == nullptr) {
    job.over = false;
    return;
  }
  if (job.busy() || job.over) return;
  const bool claimed = journal.last(EventKind::claim) != nullptr;
  if (job.verdict) {
    std::vector<Order> fence = job.attempt().orders;
    fence.push_back({OrderKind::cancel, "given up by Slurm"});
    journal.write_orders(fence);
    Task task = slurm_task(TaskKind::conclude, job);
    task.verdict = *job.verdict;
    give(job, task);
  } else if (outcome != nullptr && !claimed) {
    job.over = true;
  } else if (journal.last(EventKind::slurm_job) == nullptr) {
    if (uptime() < job.next_submission || !may_command_slurm()) return;
    Task task = slurm_task(TaskKind::submit, job);
    task.sbatch = sbatch_words(
        job.request, {slurm().partition, slurm().account, slurm().options, config_.extra_time_percent});
    give(job, task);
    job.next_submission = uptime() + slurm().poll;
    query_soon_ = true;
  } else if (outcome != nullptr) {
    query_soon_ = true;
  } else if (!job.cancel_sent && needs_scancel(job) && may_command_slurm()) {
    give(job, slurm_task(TaskKind::cancel, job));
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
  const std::string number = number_in(*id);
  const auto found = answer.jobs->find({number, slurm_job_name(job.request)});

  if (found == answer.jobs->end()) {
    if (lives_under_another_name(job.journal, number, *answer.jobs)) return job.forgotten_since.reset();
    // The second miss has had the accounting database's answer too.
    job.over = outcome != nullptr && job.forgotten_since;
    job.forgotten_since = job.forgotten_since.value_or(uptime());
    if (!job.over && uptime() - *job.forgotten_since >= slurm().settle)
      job.verdict = {Ending::lost, "Slurm no longer knows job " + number};
  } else if (has_ended(found->second)) {
    job.ended_since = job.ended_since.value_or(uptime());
    const bool expects_word = found->second.state == "COMPLETED" && outcome == nullptr;
    if (expects_word && uptime() - *job.ended_since < std::min(slurm().settle, time_for_last_word)) return;
    job.verdict = verdict_on(found->second, outcome);
    job.over = !job.verdict;
  } else if (outcome != nullptr && outcome->ending == Ending::lost && is_queued(found->second)) {
    job.verdict = {Ending::lost, "Slurm requeued the job"};
  } else {
    const std::string &state = found->second.state, &reason = found->second.reason;
    job.suspended = state == "SUSPENDED" || state == "STOPPED";
    job.forgotten_since.reset();
    job.cancel_sent = false;
    say(job, state == "RUNNING" || state == "COMPLETING"
                 ? ""
                 : format("{} in Slurm{}", state, reason.empty() ? "" : ": " + reason));
  }
  // An order that scancel has carried out says how the job ends.
  if (job.verdict && (!claimed || job.verdict->ending == Ending::cancelled))
    job.verdict = ordered_end(job.request, false).value_or(*job.verdict);
}

// A cluster that is slow to answer holds up no other.
void Streams::start_queries() {
  std::map<std::string, SlurmQuery::Question> questions;
  for (const auto& [id, job] : jobs_) {
    const Event* slurm_job =
        job.attempt().on_slurm && !job.over ? job.journal.last(EventKind::slurm_job) : nullptr;
    if (slurm_job == nullptr) continue;
    SlurmQuery::Question& question = questions[clusters_of(job)];
    question.users.insert(std::to_string(job.request.origin.uid));
    if (job.forgotten_since && !number_in(*slurm_job).empty())
      question.forgotten.push_back(number_in(*slurm_job));
  }
  for (const auto& [clusters, question] : questions) {
    if (queries_.contains(clusters)) continue;
    last_query_ = uptime();
    query_soon_ = false;
    try {
      queries_.try_emplace(clusters, clusters, question, slurm().timeout);
    } catch (const Error& error) {
      log_warning("cannot ask Slurm: {}", error.what());
    }
  }
}

std::optional<Duration> Streams::watch_slurm() {
  std::map<std::string, SlurmQuery::Answer> answers;
  bool unanswered = false;
  for (auto& [clusters, query] : queries_) {
    auto answer = query.read();
    unanswered = unanswered || (answer && !answer->jobs);
    if (answer) answers[clusters] = std::move(*answer);
  }
  for (const auto& [clusters, answer] : answers) queries_.erase(clusters);
  const bool due = uptime() >= next_journal_reading_;
  bool any = false;
  for (auto& [id, job] : jobs_) {
    if (!job.attempt().on_slurm) continue;
    any = true;
    const auto answer = answers.empty() ? answers.end() : answers.find(clusters_of(job));
    if (!due && answer == answers.end()) continue;
    // The journal is read after Slurm has spoken, so that it holds all that an ended job wrote. Opening it
    // afresh is what makes NFS show that.
    try {
      if (!job.unwritten && !job.journal.open()) set_aside(job, "it has gone");
      if (!job.unwritten) refresh_file(job.journal.descriptor());
    } catch (const Error& error) {
      log_warning("{}", error.what());
      continue;
    }
    attend(job);
    if (answer == answers.end()) continue;
    if (!job.retry_at) take_answer(job, answer->second);
    attend(job);
  }
  if (!any) return std::nullopt;
  if (due) next_journal_reading_ = uptime() + std::min(journal_period, slurm().poll);
  const bool hurry = query_soon_ && !unanswered;
  if (uptime() - last_query_ >= (hurry ? std::min(least_query_gap, slurm().poll) : slurm().poll))
    start_queries();
  return next_journal_reading_;
}

}  // namespace galaxy
