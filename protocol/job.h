// The parts of a request that only a batch request has.
#pragma once

#include "base/process_settings.h"
#include "base/program.h"
#include "base/record.h"
#include "protocol/request_id.h"

namespace galaxy {

// A script or control file is one of the request's files. A shell line is the one word of `command`.
enum class JobForm { command, shell_line, script, control_file };
inline Names names_of(JobForm) {
  return "command shell_line script control_file";
}

enum class Dialect { tops20, tops10 };
inline Names names_of(Dialect) {
  return "tops20 tops10";
}

// What a batch request runs. Only its owner may see or change it.
struct Job {
  JobForm form = JobForm::command;
  Words command;  // For a script, its arguments.
  std::string file;
  std::string directory;
  Dialect dialect = Dialect::tops20;
  bool dialogue = false;        // As if the control file began with @OPERATOR.
  bool deck = false;            // SPRINT began the log, so all of it is this job's.
  std::string log_preface;      // Written to the log before the first attempt.
  std::string real_directory;   // Without links, as the submitter found it. It decides which jobs share one.
  std::string directory_inode;  // With its device. It decides that too, and outlasts a renaming.
  Words variables;              // Changes to the environment: NAME=VALUE, or NAME to remove it.
  std::string error_file;       // Takes standard error from the log.
  int64_t file_number = 0;      // Of the script or control file. Each later version gets another.
  bool operator==(const Job&) const = default;
  GALAXY_FIELDS(form, command, file, directory, dialect, dialogue, deck, log_preface, real_directory,
                variables, error_file, file_number, directory_inode)
};

// The surroundings that a job takes from its submitter.
struct Context {
  Words environment;
  int64_t umask = 022;
  std::optional<ProcessSettings> settings;  // Without them, it has the daemons'.
  GALAXY_FIELDS(environment, umask, settings)
};

// /OUTPUT: when the log is printed.
enum class LogOutput { log, nolog, error };
inline Names names_of(LogOutput) {
  return "log nolog error";
}

// What counts as an error in a control file: a line of output that starts with ? too, or only an exit status.
enum class ErrorRule { output, status };
inline Names names_of(ErrorRule) {
  return "output status";
}

// `any` runs locally, or on Slurm where the installation lets jobs overflow.
enum class Venue { any, local, slurm };
inline Names names_of(Venue) {
  return "any local slurm";
}

// A count of shares of a configured resource.
struct Demand {
  std::string name;
  int64_t count = 1;
  bool separate = false;  // Each share is of another device.
  auto operator<=>(const Demand&) const = default;
  GALAXY_FIELDS(name, count, separate)
};

// How the user wants a job run. A limit of 0 is no limit.
struct JobOptions {
  std::string tag, partition, cron, zone;
  int64_t begin = 0, pages = 0, memory = 0, cores = 1, retries = 0;
  Duration time, wall, retry_delay, every;
  bool restart = false, unique = false, assistance = true, delete_log = false, supersede = false;
  LogOutput output = LogOutput::nolog;
  Venue on = Venue::any;
  ErrorRule errors = ErrorRule::output;
  std::vector<Demand> resources;
  std::optional<Duration> grace;  // From SIGTERM to SIGKILL.
  int64_t log_limit = 0;

  bool recurs() const { return every.milliseconds > 0 || !cron.empty(); }
  bool operator==(const JobOptions&) const = default;
  GALAXY_FIELDS(tag, partition, cron, zone, begin, pages, memory, cores, retries, time, wall, retry_delay,
                every, restart, unique, assistance, delete_log, supersede, output, on, errors, resources,
                grace, log_limit)
};

// A job's place in its array, if it has one.
struct Membership {
  RequestId array = RequestId::none;
  int64_t index = 0;
  int64_t limit = 0;  // The array's, on the members that run at once.

  void fields(auto& field) {
    field("array", array);
    field("array_index", index);
    field("array_limit", limit);
  }
};

struct LogFile {
  std::string path;
  bool in_spool = false;              // Then the path follows the spool, wherever that now is.
  std::optional<int64_t> start, end;  // This job's part of a file that others append to.

  void fields(auto& field) {
    field("log", path);
    field("spooled_log", in_spool);
    field("log_start", start);
    field("log_end", end);
  }
};

// What has happened to a job, beyond what happens to every request.
struct JobProgress {
  Time series_start;  // What a recurring job's intervals count from.
  std::string last_outcome, slurm_job, node;
  RequestId log_request = RequestId::none;  // The print request for its log.
  int64_t pages_spent = 0;                  // Of its /PAGES, by the print requests made within it.
  std::string print_fault;                  // Of one of those that failed before the job ended.
  std::string slurm_refusal;                // Why it overflows no more in this run.

  bool operator==(const JobProgress&) const = default;
  GALAXY_FIELDS(series_start, last_outcome, slurm_job, node, log_request, pages_spent, print_fault,
                slurm_refusal)
};

struct Batch {
  Job job;
  JobOptions options;
  Membership member;
  LogFile log;
  JobProgress progress;

  void fields(auto& field) {
    field("job", job);
    options.fields(field);
    member.fields(field);
    log.fields(field);
    progress.fields(field);
  }
};

}  // namespace galaxy
