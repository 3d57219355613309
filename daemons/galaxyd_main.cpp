// galaxyd: starts the daemons and restarts them, where systemd does not. If it is killed, they end too, and
// the next command starts them all again.
#include <poll.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <csignal>

#include "base/files.h"
#include "base/log/log.h"
#include "base/process.h"
#include "base/strings.h"
#include "batcon/journal.h"
#include "daemons/daemon.h"
#include "protocol/context.h"
#include "protocol/instance_host.h"
#include "protocol/surroundings.h"

namespace galaxy {
namespace {

constexpr Duration stop_patience = seconds(20);

class Child {
 public:
  explicit Child(std::string name) : name_(std::move(name)) {}

  int descriptor() const { return process_.get(); }
  const std::string& name() const { return name_; }
  std::optional<Duration> restart_at() const { return process_ ? std::nullopt : std::optional(restart_at_); }

  void start() {
    Pipe errors = make_pipe();
    const std::string program = sibling_program(name_);
    const pid_t parent = getpid();
    started_ = uptime();
    pid_ = fork();
    if (pid_ < 0) fail_errno("cannot start {}", name_);
    if (pid_ == 0) {
      prctl(PR_SET_PDEATHSIG, SIGTERM);
      dup2(errors.write_end.get(), 2);
      setenv("GALAXY_SUPERVISED", "1", 1);
      unsetenv("NOTIFY_SOCKET");
      if (getppid() == parent) execl(program.c_str(), program.c_str(), nullptr);
      report('?', SystemError("cannot run " + program, errno).what());
      _exit(1);
    }
    process_ = open_process(pid_);
    errors_ = std::move(errors.read_end);
  }

  // Waits until the daemon is ready, which gives nothing, or has said why it cannot be.
  std::string complaint() {
    const Descriptor errors = std::move(errors_);
    const std::string text = errors ? read_rest(errors.get(), default_read_limit, name_) : "";
    const size_t mark = text.starts_with('?') ? 0 : text.find("\n?");
    return mark == std::string::npos ? "" : std::string(trim(text.substr(text.find('?', mark) + 1)));
  }

  // One that is killed comes back at once. One that gives up by itself comes back ever more slowly.
  void reap() {
    const int status = last_status_ = wait_for_exit(pid_);
    process_.reset();
    last_complaint_ = complaint();
    log_warning("{} has ended with status {} {}", name_, status, last_complaint_);
    const bool stumbled = status != 0 && status != 128 + SIGKILL && uptime() - started_ < seconds(10);
    pause_ = stumbled ? std::clamp(pause_ * 2, milliseconds(50), seconds(5)) : Duration();
    restart_at_ = uptime() + pause_;
  }
  void postpone() { restart_at_ = uptime() + seconds(1); }
  // Starting it again would not help: its database is damaged, or the instance is no longer this host's.
  bool has_ended_for_good() const {
    return !process_ && (last_status_ == static_cast<int>(ExitStatus::unreachable) ||
                         last_complaint_.find("has been left as it is") != std::string::npos);
  }

  void signal(int number) const {
    if (process_) kill(pid_, number);
  }

  void await_end() {
    if (!process_) return;
    if (pollfd ended{process_.get(), POLLIN, 0}; poll(&ended, 1, poll_timeout(stop_patience)) == 0)
      signal(SIGKILL);
    wait_for_exit(pid_);
    process_.reset();
  }

 private:
  std::string name_, last_complaint_;
  pid_t pid_ = 0;
  int last_status_ = 0;
  Descriptor process_, errors_;
  Duration started_, pause_, restart_at_;
};

class Children {
 public:
  Children() = default;
  Children(const Children&) = delete;
  ~Children() {
    for (const Child& child : all) child.signal(SIGTERM);
    for (Child& child : all) child.await_end();
  }

  std::vector<Child> all;
};

// Those of a galaxyd that was killed are on their way out.
void await_predecessor(const Instance& instance, const std::string& name) {
  for (const Duration deadline = uptime() + stop_patience; instance.is_locked(name) && uptime() < deadline;)
    sleep_for(milliseconds(5));
}

void supervise(Daemon& daemon, std::vector<Child>& children) {
  for (;;) {
    std::vector<pollfd> watched = {{daemon.descriptor(), POLLIN, 0}};
    std::optional<Duration> due;
    for (const Child& child : children) {
      watched.push_back({child.descriptor(), POLLIN, 0});
      if (const auto time = child.restart_at()) due = std::min(due.value_or(*time), *time);
    }
    poll(watched.data(), watched.size(), daemon.patience(due));
    const Daemon::Signals signals = daemon.attend();
    if (signals.stop || !is_folder(daemon.instance().state())) return;
    for (size_t at = 0; at < children.size(); ++at) {
      Child& child = children[at];
      if (signals.reloaded) child.signal(SIGHUP);
      if (watched[at + 1].revents != 0) child.reap();
      // Without QUASAR the rest is no use, and the next command will then be told the cause.
      if (child.name() == "quasar" && child.has_ended_for_good()) return;
      try {
        if (const auto time = child.restart_at(); time && *time <= uptime()) child.start();
      } catch (const Error& error) {
        log_warning("{}", error.what());
        child.postpone();
      }
    }
  }
}

// The command that starts an instance has nothing to do with the jobs of later ones.
void shed_starters_surroundings() {
  const ProcessSettings own = own_settings();
  adopt_settings(machine_settings(own), own);
  prctl(PR_CAP_AMBIENT, PR_CAP_AMBIENT_CLEAR_ALL, 0UL, 0UL, 0UL);
  Words kept = current_environment();
  drop_enclosing_job(kept);
  for (const std::string& entry : current_environment()) {
    if (std::count(kept.begin(), kept.end(), entry) == 0) unsetenv(entry.substr(0, entry.find('=')).c_str());
  }
  for (const char* name : {"TZ", "TZDIR"}) unsetenv(name);
  setenv(started_by_command_name, "1", 1);
}

ExitStatus run(const Words& words) {
  if (words == Words{"--check"}) {
    const Instance instance = Instance::locate();
    check_reloadable(instance, load_config(instance.config, instance.home));
    return ExitStatus::done;
  }
  if (words == Words{"--take-over"}) {
    const Instance instance = Instance::locate();
    take_over(instance, jobs_running_elsewhere(load_config(instance.config, instance.home).spool));
    return ExitStatus::done;
  }
  const bool detach = words == Words{"--detach"};
  if (const pid_t child = detach ? fork() : 0; child != 0) {
    if (child < 0) fail_errno("cannot start galaxyd");
    return ExitStatus::done;
  }
  if (detach) shed_starters_surroundings();
  std::optional<Daemon> daemon;
  try {
    daemon.emplace("galaxyd", detach ? Words() : words);
  } catch (const AlreadyRunning&) {
    if (detach) return ExitStatus::done;
    throw;
  }
  const Instance& instance = daemon->instance();
  unlink(instance.state("stopped").c_str());
  setenv("GALAXY_HOME", instance.home.c_str(), 1);
  if (detach) unsetenv("NOTIFY_SOCKET");
  if (detach) setenv("GALAXY_SUPERVISED", "1", 1);

  Children children;
  for (const char* name : {"quasar", "batcon", "lptspl", "sprint"}) {
    if (!file_exists(sibling_program(name))) continue;
    await_predecessor(instance, name);
    children.all.emplace_back(name).start();
  }
  for (Child& child : children.all) {
    if (const std::string complaint = child.complaint(); !complaint.empty())
      fail("{} cannot start: {}", child.name(), complaint);
  }
  daemon->announce_ready();
  supervise(*daemon, children.all);
  return ExitStatus::done;
}

}  // namespace
}  // namespace galaxy

int main(int argc, char** argv) {
  return galaxy::run_program(argc, argv, galaxy::run);
}
