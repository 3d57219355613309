#include <unistd.h>

#include <csignal>
#include <cstring>

#include "base/files.h"
#include "base/path.h"
#include "base/strings.h"
#include "batcon/runner/job_log.h"
#include "batcon/runner/script_copy.h"

namespace galaxy {
namespace {

std::optional<std::string> find_program(const std::string& name, const Supervisor& supervisor) {
  if (name.find('/') != std::string::npos) return name;
  for (const std::string& folder :
       split(environment_value(supervisor.environment(), "PATH").value_or(""), ':')) {
    const std::string path = join_path(join_path(supervisor.request().batch().job.directory, folder), name);
    if (access(path.c_str(), X_OK) == 0 && !is_folder(path)) return path;
  }
  return std::nullopt;
}

// As in make, a line that is only a program and its arguments does without a shell.
Command command_of_line(const std::string& line, const Supervisor& supervisor) {
  const Words words = split_words(line);
  const Words differ_in_bash = {"echo", "kill", "printf", "pwd", "test", "time", "cd", "wait", "command"};
  const auto is_plain = [](char c) { return is_alphanumeric(c) || std::strchr(" _-./,:+@=", c) != nullptr; };
  const bool simple = !words.empty() && std::all_of(line.begin(), line.end(), is_plain) &&
                      words[0].find('=') == std::string::npos &&
                      std::count(differ_in_bash.begin(), differ_in_bash.end(), words[0]) == 0 &&
                      !environment_value(supervisor.environment(), format("BASH_FUNC_{}%%", words[0]));
  const auto program = simple ? find_program(words[0], supervisor) : std::nullopt;
  return program ? Command{.words = words, .program = *program}
                 : Command{{find_bash(supervisor), "-c", line}};
}

void start(Supervisor& supervisor, Command command) {
  if (command.program.empty()) command.program = find_program(command.words.at(0), supervisor).value_or("");
  if (command.program.empty())
    throw JobEnd{{Ending::failed, format("{}: command not found", command.words[0]), 127}};
  command.folder = supervisor.request().batch().job.directory;
  try {
    supervisor.start(command);
  } catch (const SystemError& error) {
    if (error.code() != ENOEXEC)
      throw JobEnd{{Ending::failed, error.what(), error.code() == ENOENT ? 127 : 126}};
    command.words[0] = std::exchange(command.program, "");
    command.words.insert(command.words.begin(), find_bash(supervisor));
    supervisor.start(command);
  }
}

Outcome outcome_of(int status) {
  if (status == 0) return {Ending::succeeded, "", 0};
  const std::string_view signal = signal_name(status - 128);
  return {Ending::failed,
          format("exit status {}{}", status, signal.empty() ? "" : format(" (SIG{})", signal)), status};
}

}  // namespace

std::string find_bash(const Supervisor& supervisor) {
  const std::string usual = "/bin/bash";
  return access(usual.c_str(), X_OK) == 0 ? usual : find_program("bash", supervisor).value_or(usual);
}

JobResult run_plain_job(Supervisor& supervisor, int log, int errors, const Journal& journal) {
  const Request& request = supervisor.request();
  const Job& job = request.batch().job;
  const auto say = [&](const std::string& remark) {
    if (!remark.empty())
      write_all(log, format("[GALAXY: {}]\n", printable(remark)), request.batch().log.path);
  };
  // An attempt that Slurm refused has left nothing to tell this one from.
  if (request.progress.attempts > (request.batch().progress.slurm_refusal.empty() ? 1 : 2))
    say(format("attempt {}, at {}", request.progress.attempts, format_time(now())));
  Command command =
      job.form == JobForm::shell_line ? command_of_line(job.command.at(0), supervisor) : Command{job.command};
  std::string version;
  if (job.form == JobForm::script) {
    const ScriptStart script = place_script(supervisor.brief().assignment, journal, find_bash(supervisor));
    command.words.insert(command.words.begin(), script.words.begin(), script.words.end());
    say(version = script.remark);
  }
  command.descriptors = {Command::null_device, log, errors};
  std::string killed;
  JobResult result;
  try {
    start(supervisor, std::move(command));
    while (!supervisor.main_status()) {
      if (const auto limit = supervisor.take_exceeded_limit()) throw JobEnd{{Ending::failed, "?" + *limit}};
      supervisor.wait();
    }
    result.outcome = outcome_of(*supervisor.main_status());
    killed = supervisor.describe_leftovers();
  } catch (const JobEnd& end) {
    result = {end.outcome, end.purge};
  }
  supervisor.end_processes(supervisor.grace());
  say(killed);
  add_remark(result.outcome, killed);
  add_remark(result.outcome, version);
  if (!result.outcome.exit_code) result.outcome.exit_code = supervisor.main_status();
  if (result.outcome.ending != Ending::succeeded && result.outcome.exit_code == 0)
    result.outcome.exit_code.reset();
  return result;
}

}  // namespace galaxy
