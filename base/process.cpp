#include "base/process.h"

#include <poll.h>
#include <spawn.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>

#include "base/error.h"
#include "base/files.h"

namespace galaxy {
namespace {

std::vector<char*> pointers_to(const std::vector<std::string>& texts) {
  std::vector<char*> pointers;
  pointers.reserve(texts.size() + 1);
  for (const std::string& text : texts) pointers.push_back(const_cast<char*>(text.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

bool defines(std::string_view entry, std::string_view name) {
  return entry.size() > name.size() && entry[name.size()] == '=' && entry.starts_with(name);
}

// By way of numbers above all sources, so that placing one descriptor cannot overwrite another's source.
void arrange_descriptors(posix_spawn_file_actions_t& actions, const std::vector<int>& sources) {
  const int count = static_cast<int>(sources.size());
  std::vector<int> parked = sources;
  int spare = count;
  for (int target = 0; target < count; ++target) {
    if (sources[target] == Command::null_device || sources[target] >= target) continue;
    while (std::find(sources.begin(), sources.end(), spare) != sources.end()) ++spare;
    parked[target] = spare++;
    posix_spawn_file_actions_adddup2(&actions, sources[target], parked[target]);
  }
  for (int target = 0; target < count; ++target) {
    if (parked[target] == Command::null_device) {
      posix_spawn_file_actions_addopen(&actions, target, "/dev/null", O_RDWR, 0);
    } else {
      posix_spawn_file_actions_adddup2(&actions, parked[target], target);
    }
  }
  posix_spawn_file_actions_addclosefrom_np(&actions, count);
}

std::string content_of(const Descriptor& file, const std::string& program) {
  lseek(file.get(), 0, SEEK_SET);
  return read_rest(file.get(), default_read_limit, "the output of " + program);
}

}  // namespace

pid_t spawn(const Command& command) {
  const std::vector<char*> words = pointers_to(command.words);
  const std::vector<char*> environment =
      command.environment ? pointers_to(*command.environment) : std::vector<char*>();

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  if (!command.folder.empty()) posix_spawn_file_actions_addchdir_np(&actions, command.folder.c_str());
  arrange_descriptors(actions, command.descriptors);

  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  posix_spawnattr_setsigmask(&attributes, &signals);
  sigfillset(&signals);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  const int session = command.new_session ? POSIX_SPAWN_SETSID : 0;
  posix_spawnattr_setflags(&attributes,
                           static_cast<short>(POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF | session));

  pid_t child = 0;
  const std::string& program = command.program.empty() ? command.words.at(0) : command.program;
  const int code = posix_spawnp(&child, program.c_str(), &actions, &attributes, words.data(),
                                command.environment ? environment.data() : environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (code != 0) throw SystemError("cannot run " + command.words[0], code);
  return child;
}

int exit_code_of(int wait_status) {
  return WIFSIGNALED(wait_status) ? 128 + WTERMSIG(wait_status) : WEXITSTATUS(wait_status);
}

int wait_for_exit(pid_t child) {
  int status = 0;
  if (TEMP_FAILURE_RETRY(waitpid(child, &status, 0)) < 0) fail_errno("cannot wait for process {}", child);
  return exit_code_of(status);
}

Descriptor open_process(pid_t process) {
  return Descriptor(static_cast<int>(syscall(SYS_pidfd_open, process, 0)));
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
