#include <unistd.h>

#include <csignal>
#include <cstring>

#include "base/files.h"
#include "base/path.h"
#include "base/strings.h"
#include "batcon/runner/jobs.h"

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

// The #! line is read here, as the spool may be mounted noexec.
Words words_of_script(std::string_view text, const std::string& path, const Supervisor& supervisor) {
  const Words& arguments = supervisor.request().batch().job.command;
  const std::string bash = find_bash(supervisor);
  std::string_view line = text.starts_with("#!") ? trim(text.substr(2, text.find('\n') - 2)) : bash;
  Words words = {std::string(take_while(line, [](char c) { return !is_blank(c); }))};
  if (!line.empty()) words.emplace_back(trim(line));
  words.push_back(path);
  words.insert(words.end(), arguments.begin(), arguments.end());
  return words;
}

void start(Supervisor& supervisor, Command command, int log) {
  if (command.program.empty()) command.program = find_program(command.words.at(0), supervisor).value_or("");
  if (command.program.empty())
    throw JobEnd{{Ending::failed, format("{}: command not found", command.words[0]), 127}};
  command.folder = supervisor.request().batch().job.directory;
  command.descriptors = {Command::null_device, log, log};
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

std::string script_path(const Request& request, const std::string& stem) {
  return stem + ".script" +
         safe_file_name("_" + file_extension(request.batch().job.file).substr(0, 16)).substr(1);
}

JobResult run_plain_job(Supervisor& supervisor, int log, const std::string& stem) {
  const Request& request = supervisor.request();
  const Job& job = request.batch().job;
  if (request.progress.attempts > 1)
    write_all(log, format("[GALAXY: attempt {}, at {}]\n", request.progress.attempts, format_time(now())),
              request.batch().log.path);
  Command command =
      job.form == JobForm::shell_line ? command_of_line(job.command.at(0), supervisor) : Command{job.command};
  if (job.form == JobForm::script) {
    Journal(stem).write_beside(script_path(request, stem), supervisor.brief().assignment.file, 0700);
    command.words =
        words_of_script(supervisor.brief().assignment.file, script_path(request, stem), supervisor);
  }
  JobResult result;
  try {
    start(supervisor, std::move(command), log);
    while (!supervisor.main_status()) {
      if (const auto limit = supervisor.take_exceeded_limit()) throw JobEnd{{Ending::failed, "?" + *limit}};
      supervisor.wait();
    }
    result.outcome = outcome_of(*supervisor.main_status());
  } catch (const JobEnd& end) {
    result = {end.outcome, end.purge};
  }
  supervisor.end_processes(grace);
  if (!result.outcome.exit_code) result.outcome.exit_code = supervisor.main_status();
  if (result.outcome.ending != Ending::succeeded && result.outcome.exit_code == 0)
    result.outcome.exit_code.reset();
  return result;
}

}  // namespace galaxy
