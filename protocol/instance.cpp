#include "protocol/instance.h"

#include <unistd.h>

#include "base/error.h"
#include "base/files.h"
#include "base/host.h"
#include "base/privilege.h"
#include "base/process.h"
#include "base/program.h"
#include "base/strings.h"
#include "protocol/instance_host.h"
#include "protocol/logout.h"

namespace galaxy {
namespace {

std::string xdg_folder(const char* variable, std::string_view fallback) {
  if (const auto folder = environment_value(variable); folder && folder->starts_with('/'))
    return *folder + "/galaxy";
  auto home = environment_value("HOME");
  if (!home) home = find_account(geteuid()).value_or(Account()).home;
  return join_path(*home, fallback) + "/galaxy";
}

bool system_service_enabled() {
  return is_folder("/run/galaxy") || file_exists("/etc/systemd/system/multi-user.target.wants/galaxy.target");
}

struct flock whole_file() {
  struct flock lock {};
  lock.l_type = F_WRLCK;
  return lock;
}

std::optional<pid_t> stated_holder(const Instance& instance, std::string_view name) {
  const Descriptor file = try_open_file(instance.state(name) + ".lock");
  struct flock lock = whole_file();
  const bool held = file && fcntl(file.get(), F_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
  return held ? std::optional(lock.l_pid) : std::nullopt;
}

}  // namespace

Instance Instance::locate() {
  const std::string personal = xdg_folder("XDG_DATA_HOME", ".local/share");
  const auto named = environment_value("GALAXY_HOME");
  std::string home = named ? absolute_path(*named) : system_service_enabled() ? system_home : personal;
  while (home.size() > 1 && home.ends_with('/')) home.pop_back();
  if (home == system_home) return {home, "/etc/galaxy/galaxy.yaml", true};
  const std::string beside = join_path(home, "galaxy.yaml");
  if (home != personal || file_exists(beside)) return {home, beside};
  return {home, xdg_folder("XDG_CONFIG_HOME", ".config") + "/galaxy.yaml"};
}

RequestId Instance::enclosing_job() const {
  if (environment_value("GALAXY_JOB_HOME") != home) return RequestId::none;
  return RequestId{parse_integer(environment_value("GALAXY_JOB_ID").value_or("")).value_or(0)};
}

bool Instance::is_locked(std::string_view name) const {
  return stated_holder(*this, name).has_value();
}

// For another host's lock, NFS 4 states 0, NFS 3 a negative number, and other file systems that host's
// number.
pid_t Instance::holder(std::string_view name) const {
  const auto pid = stated_holder(*this, name);
  if (!pid) return 0;
  if (*pid > 0) {
    const auto host = recorded_host(*this);
    // The daemons work in the state folder.
    if ((host ? host == host_name() : is_on_local_file_system(state())) ||
        same_file(format("/proc/{}/cwd", *pid), state()))
      return *pid;
  }
  if (stated_holder(*this, name) != pid) return holder(name);  // It has just ended.
  refuse_as_running_elsewhere(*this);
}

Descriptor Instance::try_lock(std::string_view name) const {
  Descriptor file = open_file(state(name) + ".lock", O_RDWR | O_CREAT | O_NOFOLLOW, 0600);
  struct flock lock = whole_file();
  if (fcntl(file.get(), F_SETLK, &lock) == 0) return file;
  if (errno != EACCES && errno != EAGAIN)
    fail_errno("GALAXY needs a file system with locks, and cannot lock {}.lock", state(name));
  return {};
}

std::string journal_folder(const std::string& spool, uid_t user) {
  return format("{}/{}.jobs", spool, user);
}

std::string log_folder(const std::string& spool, uid_t user) {
  return format("{}/{}.logs", spool, user);
}

void start_instance(const Instance& instance) {
  // galaxyd closes the pipe once the daemons are ready, or writes there why they are not.
  Pipe complaint = make_pipe();
  Command command{{sibling_program("galaxyd"), "--detach"}, current_environment(), "/"};
  set_environment_value(*command.environment, "GALAXY_HOME", instance.home);
  command.descriptors = {Command::null_device, Command::null_device, complaint.write_end.get()};
  command.new_session = true;
  const pid_t child = spawn(command);
  complaint.write_end.reset();
  const std::string text = read_rest(complaint.read_end.get(), default_read_limit, "galaxyd");
  wait_for_exit(child);
  if (!text.empty()) {
    throw Error(std::string(trim(std::string_view(text).substr(text[0] == '?' ? 1 : 0))),
                ExitStatus::unreachable);
  }
  if (const auto warning = logout_warning()) warn("{}", *warning);
}

std::string boot_id() {
  static const std::string id(trim(try_read_file("/proc/sys/kernel/random/boot_id").value_or("")));
  return id;
}

}  // namespace galaxy
