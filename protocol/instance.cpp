#include "protocol/instance.h"

#include <unistd.h>

#include "base/error.h"
#include "base/files.h"
#include "base/privilege.h"
#include "base/process.h"
#include "base/program.h"
#include "base/strings.h"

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
  return holder(name) != 0;
}

pid_t Instance::holder(std::string_view name) const {
  const Descriptor file = try_open_file(state(name) + ".lock");
  struct flock lock = whole_file();
  return file && fcntl(file.get(), F_GETLK, &lock) == 0 && lock.l_type != F_UNLCK ? lock.l_pid : 0;
}

Descriptor Instance::try_lock(std::string_view name) const {
  Descriptor file = open_file(state(name) + ".lock", O_RDWR | O_CREAT | O_NOFOLLOW, 0600);
  struct flock lock = whole_file();
  return fcntl(file.get(), F_SETLK, &lock) == 0 ? std::move(file) : Descriptor();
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
  if (text.empty()) return;
  throw Error(std::string(trim(std::string_view(text).substr(text[0] == '?' ? 1 : 0))),
              ExitStatus::unreachable);
}

std::string boot_id() {
  static const std::string id(trim(try_read_file("/proc/sys/kernel/random/boot_id").value_or("")));
  return id;
}

}  // namespace galaxy
