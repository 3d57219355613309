#include "daemons/daemon.h"

#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <tuple>

#include "base/arguments.h"
#include "base/files.h"
#include "base/host.h"
#include "base/log/log.h"
#include "base/process.h"
#include "daemons/systemd.h"
#include "protocol/instance_host.h"

namespace galaxy {
namespace {

void make_service_folder(const std::string& path, const std::optional<Account>& service) {
  constexpr mode_t mode = 0711;
  const auto status = link_status(path);
  const bool is_ready = service
                            ? status && status->st_mode == (S_IFDIR | mode) && status->st_uid == service->uid
                            : is_folder(path);
  if (is_ready) return;
  try {
    make_folders(path, 0700);
    if (!service || geteuid() != 0) return;
    const Descriptor folder = open_file(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
    if (fchown(folder.get(), service->uid, service->gid) != 0 || fchmod(folder.get(), mode) != 0)
      fail_errno("cannot give {} to {}", path, service->name);
  } catch (const SystemError& error) {
    fail("{}", with_likely_setting(error));
  }
}

void raise_descriptor_limit() {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  limit.rlim_cur = std::max(limit.rlim_cur, std::min<rlim_t>(limit.rlim_max, 65536));
  setrlimit(RLIMIT_NOFILE, &limit);
}

constexpr const char* needs_restart =
    "spool and service_account change only at a restart, with no job running";

// A daemon keeps these in its lock file too, where a command can compare them.
std::string fixed_settings(const Config& config) {
  return format("{}\n{}\n", config.spool, config.service_account);
}

SignalReader take_signals() {
  for (const int ignored : {SIGPIPE, SIGXFSZ}) signal(ignored, SIG_IGN);
  return {SIGTERM, SIGINT, SIGHUP};
}

}  // namespace

void check_reloadable(const Instance& instance, const Config& config) {
  const std::string running =
      instance.holder("quasar") == 0 ? "" : try_read_file(instance.state("quasar.lock")).value_or("");
  if (!running.empty() && running != fixed_settings(config)) fail("{}: {}", instance.config, needs_restart);
}

Daemon::Daemon(std::string name, const Words& arguments)
    : name_(std::move(name)), instance_(Instance::locate()) {
  const Arguments given(
      {name_,
       "A daemon of GALAXY, for the instance in $GALAXY_HOME. `galaxy start` or systemd runs it.",
       {},
       ""},
      arguments);
  if (!given.operands().empty()) fail_usage("{} takes no arguments", name_);
  config_ = load_config(instance_.config, instance_.home);
  if (!config_.service_account.empty()) {
    service_account_ = find_account(config_.service_account);
    if (!service_account_)
      fail("{}: the service_account {} does not exist", instance_.config, config_.service_account);
  }
  // Its configuration names commands, and its queue is trusted, so it must not get root's rights.
  if (const auto state = file_status(instance_.state());
      state && !service_account_ && geteuid() == 0 && state->st_uid != 0) {
    fail("the instance in {} is {}'s own, so root does not run it", instance_.home, user_name(state->st_uid));
  }
  refuse_if_elsewhere(instance_);
  umask(022);
  try {
    make_folders(instance_.home);
  } catch (const Error& error) {
    fail("{}. The queue is kept in {}; set GALAXY_HOME to a folder that you may write", error.what(),
         instance_.home);
  }
  for (const std::string& folder : {instance_.state(), config_.spool})
    make_service_folder(folder, service_account_);
  if (chdir(instance_.state().c_str()) != 0) fail_errno("cannot enter {}", instance_.state());
  lock_ = instance_.try_lock(name_);
  if (!lock_) throw AlreadyRunning(format("{} is already running in {}", name_, instance_.home));
  if (service_account_ && geteuid() == 0)
    std::ignore = fchown(lock_.get(), service_account_->uid, service_account_->gid);
  const std::string fixed = fixed_settings(config_);
  if (ftruncate(lock_.get(), 0) == 0) std::ignore = write(lock_.get(), fixed.data(), fixed.size());

  const bool to_journal = environment_value("JOURNAL_STREAM") &&
                          environment_value("SYSTEMD_EXEC_PID") == std::to_string(getpid());
  const std::string log = instance_.state(name_ + ".log");
  if (!to_journal) {
    const Descriptor file = open_file(log, O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW, 0600);
    if (service_account_ && geteuid() == 0)
      std::ignore = fchown(file.get(), service_account_->uid, service_account_->gid);
  }
  open_log(name_, to_journal ? "" : log);
  raise_descriptor_limit();
  signals_ = take_signals();
  if (const auto limit = watchdog_limit()) watchdog_period_ = *limit / 3;
}

void Daemon::provide_folder(const std::string& path) const {
  try {
    if (!service_account_ || geteuid() != 0 || is_folder(path)) return;
    make_folders(path, 0755);
    if (lchown(path.c_str(), service_account_->uid, service_account_->gid) != 0)
      fail_errno("cannot give {} away", path);
  } catch (const Error& error) {
    log_warning("{}", error.what());
  }
}

void Daemon::give_up_root() {
  if (!service_account_) return;
  int parent_signal = 0;
  prctl(PR_GET_PDEATHSIG, &parent_signal);
  become(*service_account_);
  prctl(PR_SET_PDEATHSIG, parent_signal);
}

void Daemon::announce_ready() {
  log_info("{} {} is ready, as process {}", name_, galaxy_version(), getpid());
  notify_systemd("READY=1");
  // galaxyd reads standard error until it ends.
  if (environment_value("GALAXY_SUPERVISED")) dup2(open_file("/dev/null", O_WRONLY).get(), 2);
}

int Daemon::patience(std::optional<Duration> due) const {
  if (watchdog_period_) due = std::min(due.value_or(next_watchdog_), next_watchdog_);
  return due ? poll_timeout(*due - uptime()) : -1;
}

Daemon::Signals Daemon::attend(bool readable) {
  if (watchdog_period_ && uptime() >= next_watchdog_) {
    notify_systemd("WATCHDOG=1");
    next_watchdog_ = uptime() + *watchdog_period_;
  }
  Signals signals;
  while (const std::optional<int> signal = readable ? signals_.next() : std::nullopt) {
    signals.stop = signals.stop || signal != SIGHUP;
    if (signal != SIGHUP) continue;
    try {
      Config config = load_config(instance_.config, instance_.home);
      if (fixed_settings(config) != fixed_settings(config_)) throw Error(needs_restart);
      config_ = std::move(config);
      signals.reloaded = true;
      log_info("the configuration is reloaded");
    } catch (const Error& error) {
      log_warning("the configuration is not reloaded: {}", error.what());
    }
  }
  if (signals.stop) notify_systemd("STOPPING=1");
  return signals;
}

}  // namespace galaxy
