#include "batcon/slurm.h"

#include "base/strings.h"

namespace galaxy {

std::string slurm_job_name(const Request& request) {
  return format("galaxy-{}-{}", number_of(request.id), request.progress.attempt->token);
}

Words sbatch_words(const Request& request, const SbatchDefaults& defaults) {
  const JobOptions& options = request.batch().options;
  Words words = {"sbatch"};
  words.insert(words.end(), defaults.options.begin(), defaults.options.end());
  words.insert(words.end(),
               {"--parsable", "--no-requeue", "--nodes=1", "--ntasks=1", "--chdir=/", "--output=/dev/null",
                "--job-name=" + slurm_job_name(request), format("--cpus-per-task={}", options.cores)});
  const std::string& partition = options.partition.empty() ? defaults.partition : options.partition;
  const std::string& account = request.options.account.empty() ? defaults.account : request.options.account;
  if (!partition.empty()) words.push_back("--partition=" + partition);
  if (!account.empty()) words.push_back("--account=" + account);
  if (options.memory > 0) words.push_back(format("--mem={}M", (options.memory + (1 << 20) - 1) >> 20));
  // Slurm's limit is on elapsed time, and must leave room for the runner's own limit and its extension.
  if (const Duration limit = options.wall > Duration() ? options.wall : options.time; limit > Duration()) {
    const Duration most =
        limit * (100 + defaults.extra_time_percent) / 100 + options.grace.value_or(Duration());
    words.push_back(format("--time={}", most.whole_seconds() / 60 + 1));
  }
  Words devices;
  for (const Demand& demand : options.resources)
    devices.push_back(format("{}:{}", demand.name == "gpus" ? "gpu" : demand.name, demand.count));
  if (!devices.empty()) words.push_back("--gres=" + join(devices, ","));
  return words;
}

bool is_passing_slurm_fault(std::string_view errors) {
  const std::string text = to_lower(errors);
  for (const char* sign :
       {"unable to contact", "timed out", "temporarily", "connection", "zero bytes", "backup controller",
        "standby mode", "authentication", "munge", "submitjob", "unexpected message", "inactive or drain"}) {
    if (text.find(sign) != std::string::npos) return true;
  }
  return false;
}

std::string complaint_of(const Captured& result) {
  if (result.timed_out) return "its controller does not answer";
  const std::string_view text = trim(result.errors);
  return text.empty() ? format("exit status {}", result.exit_code)
                      : std::string(utf8_prefix(text.substr(text.rfind('\n') + 1), 500));
}

std::map<std::string, SlurmJob> parse_slurm_jobs(std::string_view lines) {
  std::map<std::string, SlurmJob> jobs;
  for (const std::string& line : split(lines, '\n')) {
    const Words fields = split(line, '|');
    // sacct writes "CANCELLED by 1000".
    if (fields.size() >= 3)
      jobs[fields[0]] = {fields[1].substr(0, fields[1].find(' ')), fields[2] == "None" ? "" : fields[2]};
  }
  return jobs;
}

bool has_ended(const SlurmJob& job) {
  const Words ends = {"BOOT_FAIL",     "CANCELLED", "COMPLETED", "DEADLINE",     "FAILED", "NODE_FAIL",
                      "OUT_OF_MEMORY", "PREEMPTED", "REVOKED",   "SPECIAL_EXIT", "TIMEOUT"};
  return std::count(ends.begin(), ends.end(), job.state) > 0;
}

std::optional<Outcome> verdict_on(const SlurmJob& job, const Outcome* runners) {
  const std::string& state = job.state;
  const std::string reason = "Slurm ended the job as " + state;
  if (state == "CANCELLED") return Outcome{Ending::cancelled, "CANCELLED in Slurm"};
  if (state == "TIMEOUT" || state == "OUT_OF_MEMORY" || state == "DEADLINE")
    return Outcome{Ending::failed, reason};
  if (state != "COMPLETED" && state != "FAILED") return Outcome{Ending::lost, reason};
  if (runners != nullptr) return std::nullopt;
  return Outcome{Ending::lost,
                 reason + ", with no word from its runner; the nodes must share the spool and the programs"};
}

std::optional<Outcome> outcome_of_order(const Order& order) {
  if (order.kind == OrderKind::cancel) return Outcome{Ending::cancelled, order.text};
  if (order.kind == OrderKind::abort) return Outcome{Ending::failed, "aborted by the operator"};
  if (order.kind == OrderKind::requeue)
    return Outcome{.ending = Ending::requeued, .reason = "requeued by the operator", .hold = true};
  return std::nullopt;
}

}  // namespace galaxy
