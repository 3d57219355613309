// sbatch and scancel, which must run as the job's owner.
#include "base/process.h"
#include "base/strings.h"
#include "batcon/runner/runner.h"
#include "batcon/runner/supervisor.h"
#include "batcon/slurm.h"

namespace galaxy {
namespace {

constexpr std::string_view submitting = "being submitted to Slurm", waiting = "waiting for Slurm: ";
// An answer that is not known to pass is taken for a refusal when it has come this often.
constexpr int64_t most_unknown_answers = 3;

Captured run_slurm(const Task& task, Words words) {
  words.insert(words.begin(), "/usr/bin/env");  // To search BATCON's PATH.
  return capture({std::move(words), task.environment, "/"}, task.timeout);
}

// With the options that pick out this attempt's job, whatever its number.
Captured run_for_job(const Task& task, Words words, const Request& request) {
  words.insert(words.end(), {"--name=" + slurm_job_name(request), format("--user={}", request.origin.uid)});
  if (!task.clusters.empty()) words.push_back("--clusters=" + task.clusters);
  return run_slurm(task, std::move(words));
}

// The event's mark counts sbatch's unknown answers.
void say_waiting(Journal& journal, const std::string& cause, int64_t unknown_answers) {
  const std::string status = std::string(waiting) + cause;
  const Event* last = journal.last(EventKind::status);
  if (last == nullptr || last->text != status || last->mark != unknown_answers)
    append_patiently(journal, {.kind = EventKind::status, .text = status, .mark = unknown_answers});
}

void refuse(Journal& journal, std::string_view complaint) {
  const Outcome outcome{.reason = format("Slurm refused the job: {}", complaint), .refused = true};
  append_patiently(journal, {.kind = EventKind::outcome, .outcome = outcome});
}

enum class Search { found, absent, unanswered };

// Records the number of the job that has this attempt's name, or why Slurm cannot tell.
Search look_for_job(const Task& task, Journal& journal, const Request& request, int64_t unknown_answers) {
  const Captured reply =
      run_for_job(task, {"squeue", "--noheader", "--all", "--states=all", "--format=%i"}, request);
  if (reply.exit_code != 0) {
    say_waiting(journal, complaint_of(reply), unknown_answers);
    return Search::unanswered;
  }
  // With --clusters, each one's jobs come after a line that names it.
  for (const std::string& line : split(reply.output, '\n')) {
    if (const auto id = parse_slurm_job_id(line)) {
      append_patiently(journal, {EventKind::slurm_job, id->number});
      return Search::found;
    }
  }
  return Search::absent;
}

}  // namespace

void submit_to_slurm(const Task& task, Journal& journal, const Request& request) {
  if (journal.last(EventKind::slurm_job) != nullptr || journal.last(EventKind::outcome) != nullptr) return;
  const Event* status = journal.last(EventKind::status);
  const Event earlier = status == nullptr ? Event() : *status;
  if (status == nullptr) {
    append_patiently(journal, {EventKind::status, std::string(submitting)});
    sync_file(journal.descriptor(), journal.path());
  }
  // An earlier sbatch may have got through, whatever it said.
  const Search search =
      status == nullptr ? Search::absent : look_for_job(task, journal, request, earlier.mark);
  if (search == Search::found) return;
  // Should Slurm have the job after all, its runner finds the outcome, and does nothing.
  for (const Order& order : journal.read_orders()) {
    if (const auto outcome = outcome_of_order(order))
      return append_patiently(journal, {.kind = EventKind::outcome, .outcome = outcome});
  }
  if (search == Search::unanswered) return;
  if (earlier.mark >= most_unknown_answers)
    return refuse(journal, earlier.text.substr(std::min(earlier.text.size(), waiting.size())));

  Words words = task.sbatch;
  words.push_back(format("--wrap=exec {} --node {}", shell_quote(sibling_program("galaxy-runner")),
                         shell_quote(journal.stem())));
  const Captured reply = run_slurm(task, words);
  const SbatchAnswer answer = class_of(reply);
  if (answer == SbatchAnswer::refused) return refuse(journal, complaint_of(reply));
  if (answer != SbatchAnswer::taken)
    return say_waiting(journal, complaint_of(reply),
                       earlier.mark + (answer == SbatchAnswer::unknown ? 1 : 0));
  if (parse_slurm_job_id(reply.output))
    return append_patiently(journal, {EventKind::slurm_job, std::string(trim(reply.output))});
  // A site's filter may print anything beside the number, so the name has to tell.
  if (look_for_job(task, journal, request, earlier.mark) == Search::absent)
    say_waiting(journal, "sbatch gave no job's number, and squeue does not list the job", earlier.mark + 1);
}

void cancel_in_slurm(const Task& task, const Request& request) {
  run_for_job(task, {"scancel"}, request);
}

}  // namespace galaxy
