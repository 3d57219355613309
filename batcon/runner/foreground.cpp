#include "batcon/runner/foreground.h"

#include <poll.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>

#include "base/files.h"
#include "base/path.h"
#include "batcon/runner/jobs.h"

namespace galaxy {
namespace {

// For the journal and the job's private files.
class TemporaryFolder {
 public:
  TemporaryFolder()
      : path_(absolute_path(join_path(environment_value("TMPDIR").value_or("/tmp"), "galaxy-run-XXXXXX"))) {
    if (mkdtemp(path_.data()) == nullptr) fail_errno("cannot make a folder in {}", parent_path(path_));
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  ~TemporaryFolder() { remove_tree(path_); }
  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

Outcome supervise(const Brief& brief, const SignalReader& signals) {
  try {
    const TemporaryFolder folder;
    Journal journal(join_path(folder.path(), "job"));
    journal.create({});
    Supervisor supervisor(brief, journal, signals);
    try {
      return run_control_file(supervisor, STDOUT_FILENO).outcome;
    } catch (const Error&) {
      supervisor.end_processes(supervisor.grace());
      throw;
    }
  } catch (const Error& error) {
    return {Ending::failed, error.what(), 1};
  }
}

// The runner is a new process, as all its children count as the job's, and this one may have some from the
// shell that it replaced. In a session of its own, it outlives whatever ends this one, and ends the job.
[[noreturn]] void be_runner(const Brief& brief, pid_t parent, int result) {
  setsid();
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  for (const int ignored : {SIGPIPE, SIGXFSZ}) signal(ignored, SIG_IGN);
  const SignalReader signals{SIGCHLD, SIGTERM, SIGINT};
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  if (getppid() == parent) {
    const std::string outcome = pack_record(supervise(brief, signals));
    std::ignore = write(result, outcome.data(), outcome.size());
  }
  _exit(0);
}

[[noreturn]] void end_by(int number) {
  signal(number, SIG_DFL);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  raise(number);
  _exit(128 + number);
}

}  // namespace

Outcome run_in_foreground(const Brief& brief) {
  signal(SIGCHLD, SIG_DFL);
  // As under nohup.
  const bool ignores_hangup = signal(SIGHUP, SIG_IGN) == SIG_IGN;
  const SignalReader signals{SIGINT, SIGTERM, ignores_hangup ? SIGTERM : SIGHUP};
  Pipe result = make_pipe();
  const pid_t parent = getpid(), runner = fork();
  if (runner < 0) fail_errno("cannot start the job");
  if (runner == 0) be_runner(brief, parent, result.write_end.get());
  result.write_end.reset();

  std::optional<int> ending;
  for (pollfd watched[] = {{result.read_end.get(), POLLIN, 0}, {signals.descriptor(), POLLIN, 0}};
       watched[0].revents == 0; poll(watched, 2, -1)) {
    if (const auto number = signals.next()) {
      ending = number;
      kill(runner, SIGTERM);
    }
  }
  const std::string bytes = read_rest(result.read_end.get(), default_read_limit, "the job's outcome");
  const int status = wait_for_exit(runner);
  if (ending) end_by(*ending);
  if (bytes.empty()) fail("the job's runner has died, with exit status {}", status);
  return unpack_record<Outcome>(bytes);
}

}  // namespace galaxy
