// `galaxy run`. It is a program of its own, so that `galaxy` need not hold the runner.
#include <unistd.h>

#include "base/files.h"
#include "base/path.h"
#include "base/process.h"
#include "batcon/runner/foreground.h"
#include "clients/common/options.h"
#include "clients/submitting/job_file.h"

namespace galaxy {
namespace {

Usage run_usage() {
  Options options = job_options();
  const Words kept = {"time", "wall", "memory", "errors", "tag", "begin"};
  std::erase_if(options,
                [&](const Option& option) { return std::count(kept.begin(), kept.end(), option.name) == 0; });
  return {
      "galaxy run [OPTIONS] FILE.ctl [ARGUMENT...]",
      "Runs a control file now, with no daemon and no instance, and writes its log to standard output. The\n"
      "exit status is 0 if it succeeded and 1 if it failed. Ctrl-C ends the job and all its processes.",
      options + Options{{"exit-code", "", "if a command fails the job, exit with that command's status"},
                        {"directory", "FOLDER", "run there instead of here"},
                        dialect_option},
      "galaxy run setup.ctl\ngalaxy run --wall 10m --errors status release.ctl 1.4.2\n"
      "galaxy run deploy.ctl -- --dry-run"};
}

ExitStatus run(const Words& words) {
  const Arguments arguments(run_usage(), words);
  if (arguments.operands().empty()) fail_usage("galaxy run needs a control file");
  const std::string& typed = arguments.operands()[0];
  const std::string path = typed == "-" ? typed : find_job_file(typed);
  Brief brief;
  Request& request = brief.assignment.request;
  Job& job = request.batch().job;
  job.form = JobForm::control_file;
  job.command.assign(arguments.operands().begin() + 1, arguments.operands().end());
  job.file = path == "-" ? "stdin" : absolute_path(path);
  job.directory =
      arguments.has("directory") ? absolute_path(*arguments.value("directory")) : current_folder();
  job.dialect = read_dialect(arguments);
  if (access((job.directory + "/.").c_str(), X_OK) != 0) fail_errno("cannot run in {}", job.directory);

  const Switches switches = read_switches(arguments);
  const std::string& bytes = brief.assignment.file = read_job_file(path);
  if (trim(bytes).empty()) warn("{} is empty, so the job will do nothing", job.file);
  if (bytes.starts_with("#!") || bytes.starts_with("\177ELF"))
    fail("{} is a program, and no control file", path);
  if (to_upper(bytes.substr(0, 5)) == "$JOB ") fail("{} is a deck; give it to galaxy read", path);
  vet_control_file(bytes, path, job.dialect, switches);
  request.options.name = file_stem(job.file).empty() ? "job" : file_stem(job.file);
  apply(switches, request);
  request.batch().options.assistance = false;
  request.batch().log.path = "standard output";
  request.progress.attempts = 1;
  request.progress.attempt = Attempt{.token = random_token()};
  brief.assignment.context.environment = current_environment();

  const Outcome outcome = run_in_foreground(brief);
  if (outcome.ending == Ending::succeeded) {
    if (!outcome.reason.empty()) warn("{}: {}", path, outcome.reason);
    return ExitStatus::done;
  }
  const int64_t status =
      arguments.has("exit-code") ? std::clamp<int64_t>(outcome.exit_code.value_or(1), 1, 255) : 1;
  throw Error(format("{} failed: {}", path, outcome.reason), static_cast<ExitStatus>(status));
}

}  // namespace
}  // namespace galaxy

int main(int argc, char** argv) {
  return galaxy::run_program(argc, argv, galaxy::run);
}
