#include "batcon/slurm.h"

#include <span>

#include "base/strings.h"

namespace galaxy {
namespace {

// Parts of the messages of slurm_strerror(3), in lower case, with their numbers in slurm_errno.h.
constexpr std::string_view passing_faults[] = {
    // The exchange: 1000 to 1013, 1800 to 1803, 5000 to 5005, and the system's own errors.
    "unexpected message", "communication", "message send", "message receive", "incompatible versions",
    "insane message length", "can't find an address", "missing socket", "unable to contact",
    "received zero length", "received message length", "send entire message", "header lengths", "timed out",
    "zero bytes", "connection", "not connected", "broken pipe", "no route to host", "unreachable",
    "interrupted system call", "temporarily",
    // Credentials and the database: 1007, 2026, 6000 to 6008, 7000.
    "authentication", "credential", "munge", "connect to database",
    // The controller: 2007, 2019, 2027, 2037, 2090, 2105, 2131.
    "try again", "i/o error writing", "standby mode", "presently disabled", "internal error",
    "submissions disabled", "rate limit",
    // Nodes and partitions for the time being: 2015, 2016, 2056, 2068, 2070, 2101, 2118.
    "not available now", "nodes are busy", "not usable now", "down, drained or reserved", "inactive or drain",
    "in down state", "maintenance reservation"};
// Those about the job, from 2000 to 2134, 7104 and 8000; and sbatch's own about its options.
constexpr std::string_view refusals[] = {"invalid",
                                         "denied",
                                         "not permitted",
                                         "specification",
                                         "no partition",
                                         "not in this partition",
                                         "more processors",
                                         "more tasks",
                                         "too long",
                                         "configuration is not available",
                                         "not supported",
                                         "unsupported",
                                         "dependency",
                                         "memory required",
                                         "violates accounting",
                                         "usage threshold",
                                         "limit exceeded",
                                         "--help"};

bool mentions_any(std::string_view text, std::span<const std::string_view> parts) {
  return std::any_of(parts.begin(), parts.end(),
                     [&](std::string_view part) { return text.find(part) != text.npos; });
}

std::string name_before_value(const std::string& entry) {
  return entry.substr(0, entry.find('='));
}

// Slurm sets these for a job with GPUs, and unsets them for one without.
bool names_devices(std::string_view name) {
  return name.ends_with("_VISIBLE_DEVICES") || name == "ZE_AFFINITY_MASK" || name == "GPU_DEVICE_ORDINAL";
}

}  // namespace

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

std::string clusters_among(const Words& options) {
  std::string clusters;
  for (size_t at = 0; at < options.size(); ++at) {
    const std::string& word = options[at];
    const std::string name = name_before_value(word);
    if (word == "-M" || word == "--cluster" || word == "--clusters") {
      clusters = at + 1 < options.size() ? options[at + 1] : "";
    } else if (name == "--cluster" || name == "--clusters") {
      clusters = word.substr(name.size() + 1);
    } else if (word.starts_with("-M")) {
      clusters = trim(word.substr(2));
    }
  }
  return clusters;
}

std::optional<SlurmJobId> parse_slurm_job_id(std::string_view text) {
  text = trim(text);
  const std::string number(take_while(text, is_digit));
  if (number.empty() || (!text.empty() && (text[0] != ';' || text.find_first_of(" \n") != text.npos)))
    return std::nullopt;
  return SlurmJobId{number, std::string(text.substr(text.empty() ? 0 : 1))};
}

SbatchAnswer class_of(const Captured& sbatch) {
  constexpr int cannot_run = 126, not_found = 127, killed = 128;
  if (sbatch.timed_out || (sbatch.exit_code > killed && sbatch.errors.empty())) return SbatchAnswer::passing;
  if (sbatch.exit_code == 0) return SbatchAnswer::taken;
  if (sbatch.exit_code == cannot_run || sbatch.exit_code == not_found) return SbatchAnswer::refused;
  // A limit on queued jobs, such as QOSMaxSubmitJobPerUserLimit, is named before the general complaint. Other
  // earlier lines are the site's, and may say anything.
  const std::string_view errors = trim(sbatch.errors);
  const std::string last = to_lower(errors.substr(errors.rfind('\n') + 1));
  if (sbatch.errors.find("SubmitJob") != std::string::npos || mentions_any(last, passing_faults))
    return SbatchAnswer::passing;
  return mentions_any(last, refusals) ? SbatchAnswer::refused : SbatchAnswer::unknown;
}

std::string complaint_of(const Captured& result) {
  if (result.timed_out) return "its controller does not answer";
  if (trim(result.errors).empty()) return format("exit status {}", result.exit_code);
  // The limit that was passed, or a site's own reason, comes before Slurm's general complaint.
  constexpr size_t most_lines = 3, longest_line = 300;
  Words lines = split(trim(result.errors), '\n');
  lines.erase(lines.begin(), lines.end() - static_cast<ptrdiff_t>(std::min(lines.size(), most_lines)));
  for (std::string& line : lines) line = std::string(utf8_prefix(trim(line), longest_line));
  return join(lines, "; ");
}

SlurmJobs parse_slurm_jobs(std::string_view lines) {
  SlurmJobs jobs;
  auto latest = jobs.end();
  for (const std::string& line : split(lines, '\n')) {
    const Words fields = split(line, '|');
    if (fields.size() < 5) continue;
    // sacct writes "CANCELLED by 1000".
    const std::string state = fields[1].substr(0, fields[1].find(' '));
    if (latest != jobs.end() && fields[0].starts_with(latest->first.first + ".")) {
      latest->second.step_out_of_memory |= state == "OUT_OF_MEMORY";
    } else {
      // The status that Slurm gives such a step is 253, which some of its commands print as a signal.
      const bool out_of_memory = fields[3] == "0:125" || fields[3] == "253";
      latest = jobs.try_emplace({fields[0], fields[4]}).first;
      latest->second = {state, fields[2] == "None" ? "" : fields[2],
                        out_of_memory || latest->second.step_out_of_memory};
    }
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
  if (runners != nullptr) {
    if (!job.step_out_of_memory || runners->ending == Ending::cancelled) return std::nullopt;
    return Outcome{Ending::failed, "Slurm ended a step of the job as OUT_OF_MEMORY; it needs more --memory"};
  }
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

Words adopt_node_environment(Words& environment, const Words& of_node, const std::string& job_directory) {
  std::erase_if(environment, [](const std::string& entry) {
    return entry.starts_with("SLURM_") || names_devices(name_before_value(entry));
  });
  // sbatch was given little but PATH, so the rest is the node's, except what the shell of --wrap adds.
  const Words not_slurms = {"PATH", "PWD", "OLDPWD", "SHLVL", "_"};
  Words adopted;
  for (const std::string& entry : of_node) {
    const std::string name = name_before_value(entry);
    // That is only slurmd's default, for a job that has none.
    const bool yields = entry == "TMPDIR=/tmp" && environment_value(environment, name);
    if (yields || name == entry || std::count(not_slurms.begin(), not_slurms.end(), name) > 0) continue;
    set_environment_value(environment, name, entry.substr(name.size() + 1));
    if (!name.starts_with("SLURM_CONF")) adopted.push_back(name);
  }
  set_environment_value(environment, "SLURM_SUBMIT_DIR", job_directory);
  return adopted;
}

}  // namespace galaxy
