#include "base/process.h"

#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>

#include "base/error.h"
#include "base/files.h"

namespace galaxy {
namespace {

bool defines(std::string_view entry, std::string_view name) {
  return entry.size() > name.size() && entry[name.size()] == '=' && entry.starts_with(name);
}

std::string content_of(const Descriptor& file, const std::string& program) {
  lseek(file.get(), 0, SEEK_SET);
  return read_rest(file.get(), default_read_limit, "the output of " + program);
}

}  // namespace

int exit_code_of(int wait_status) {
  return WIFSIGNALED(wait_status) ? 128 + WTERMSIG(wait_status) : WEXITSTATUS(wait_status);
}

int wait_for_exit(pid_t child) {
  int status = 0;
  if (TEMP_FAILURE_RETRY(waitpid(child, &status, 0)) < 0) fail_errno("cannot wait for process {}", child);
  return exit_code_of(status);
}

std::string_view signal_name(int number) {
  constexpr std::pair<int, std::string_view> names[] = {
      {SIGHUP, "HUP"},       {SIGINT, "INT"},   {SIGQUIT, "QUIT"},   {SIGILL, "ILL"},   {SIGTRAP, "TRAP"},
      {SIGABRT, "ABRT"},     {SIGBUS, "BUS"},   {SIGFPE, "FPE"},     {SIGKILL, "KILL"}, {SIGUSR1, "USR1"},
      {SIGSEGV, "SEGV"},     {SIGUSR2, "USR2"}, {SIGPIPE, "PIPE"},   {SIGALRM, "ALRM"}, {SIGTERM, "TERM"},
      {SIGSTKFLT, "STKFLT"}, {SIGCHLD, "CHLD"}, {SIGCONT, "CONT"},   {SIGSTOP, "STOP"}, {SIGTSTP, "TSTP"},
      {SIGTTIN, "TTIN"},     {SIGTTOU, "TTOU"}, {SIGURG, "URG"},     {SIGXCPU, "XCPU"}, {SIGXFSZ, "XFSZ"},
      {SIGVTALRM, "VTALRM"}, {SIGPROF, "PROF"}, {SIGWINCH, "WINCH"}, {SIGPOLL, "POLL"}, {SIGPWR, "PWR"},
      {SIGSYS, "SYS"}};
  for (const auto& [known, name] : names) {
    if (known == number) return name;
  }
  return {};
}

Captured capture(Command command, Duration limit) {
  const Descriptor output = memory_file();
  const Descriptor errors = memory_file();
  command.descriptors.at(1) = output.get();
  command.descriptors.at(2) = errors.get();
  command.new_session = true;
  const pid_t child = spawn(command);
  const Descriptor ending = open_process(child);
  pollfd wanted{ending.get(), POLLIN, 0};
  Captured captured;
  captured.timed_out = ending && TEMP_FAILURE_RETRY(poll(&wanted, 1, poll_timeout(limit))) == 0;
  if (captured.timed_out) kill(-child, SIGKILL);
  captured.exit_code = wait_for_exit(child);
  captured.output = content_of(output, command.words[0]);
  captured.errors = content_of(errors, command.words[0]);
  return captured;
}

std::vector<std::string> current_environment() {
  std::vector<std::string> environment;
  for (char** entry = environ; *entry != nullptr; ++entry) environment.emplace_back(*entry);
  return environment;
}

std::optional<std::string> environment_value(const std::vector<std::string>& environment,
                                             std::string_view name) {
  for (const std::string& entry : environment) {
    if (defines(entry, name)) return entry.substr(name.size() + 1);
  }
  return std::nullopt;
}

void set_environment_value(std::vector<std::string>& environment, std::string_view name,
                           std::string_view value) {
  std::erase_if(environment, [&](const std::string& entry) { return defines(entry, name); });
  environment.push_back(format("{}={}", name, value));
}

std::optional<std::string> environment_value(const char* name) {
  const char* value = std::getenv(name);
  if (value == nullptr || *value == '\0') return std::nullopt;
  return value;
}

}  // namespace galaxy
