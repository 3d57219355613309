// sbatch and scancel, which must run as the job's owner.
#include "base/process.h"
#include "base/strings.h"
#include "batcon/runner/runner.h"
#include "batcon/runner/supervisor.h"
#include "batcon/slurm.h"

namespace galaxy {
namespace {

constexpr std::string_view submitting = "being submitted to Slurm";

Captured run_slurm(const Task& task, Words words) {
  words.insert(words.begin(), "/usr/bin/env");  // To search BATCON's PATH.
  return capture({std::move(words), task.environment, "/"}, task.timeout);
}

void say(Journal& journal, const std::string& status) {
  const Event* last = journal.last(EventKind::status);
  if (last == nullptr || last->text != status) append_patiently(journal, {EventKind::status, status});
}

}  // namespace

void submit_to_slurm(const Task& task, Journal& journal, const Brief& brief) {
  if (journal.last(EventKind::slurm_job) != nullptr || journal.last(EventKind::outcome) != nullptr) return;
  // An earlier sbatch may have got through, whatever it said. Its job is known by its name.
  if (journal.last(EventKind::status) != nullptr) {
    const std::string name = slurm_job_name(brief.assignment.request);
    const Captured found =
        run_slurm(task, {"squeue", "--noheader", "--all", "--states=all", "--format=%i", "--name=" + name});
    if (found.exit_code != 0) return say(journal, "waiting for Slurm: " + complaint_of(found));
    if (const Words ids = split_words(found.output); !ids.empty())
      return append_patiently(journal, {EventKind::slurm_job, ids[0]});
  } else {
    say(journal, std::string(submitting));
    sync_file(journal.descriptor(), journal.path());
  }
  for (const Order& order : journal.read_orders()) {
    if (const auto outcome = outcome_of_order(order))
      return append_patiently(journal, {.kind = EventKind::outcome, .outcome = outcome});
  }

  Words words = task.sbatch;
  words.push_back(format("--wrap=exec {} --node {}", shell_quote(sibling_program("galaxy-runner")),
                         shell_quote(journal.stem())));
  const Captured reply = run_slurm(task, words);
  std::string_view rest = trim(reply.output);
  if (const std::string id(take_while(rest, is_digit)); reply.exit_code == 0 && !id.empty()) {
    append_patiently(journal, {EventKind::slurm_job, id});
  } else if (reply.timed_out || reply.exit_code > 128 || is_passing_slurm_fault(reply.errors)) {
    say(journal, "waiting for Slurm: " + complaint_of(reply));
  } else {
    append_patiently(journal,
                     {.kind = EventKind::outcome,
                      .outcome = Outcome{Ending::failed, "Slurm refused the job: " + complaint_of(reply)}});
  }
}

void cancel_in_slurm(const Task& task, const Journal& journal) {
  if (const Event* job = journal.last(EventKind::slurm_job)) run_slurm(task, {"scancel", job->text});
}

}  // namespace galaxy
