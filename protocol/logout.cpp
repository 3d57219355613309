#include "protocol/logout.h"

#include <unistd.h>

#include "base/error.h"
#include "base/files.h"
#include "base/privilege.h"
#include "base/process.h"
#include "base/program.h"
#include "base/strings.h"

namespace galaxy {
namespace {

// Each distribution builds logind with its own default, so its files do not tell. As logind.conf(5) has it,
// the two lists of users come before the general setting.
bool logind_kills(const std::string& user) {
  const Captured reply =
      capture({{"/usr/bin/env", "busctl", "get-property", "org.freedesktop.login1", "/org/freedesktop/login1",
                "org.freedesktop.login1.Manager", "KillExcludeUsers", "KillOnlyUsers", "KillUserProcesses"}},
              seconds(2));
  const Words lines = split(reply.output, '\n');
  if (reply.exit_code != 0 || lines.size() < 3) return false;
  const auto lists_user = [&](const std::string& line) { return line.find('"' + user + '"') != line.npos; };
  if (lines[0] == "as 0" ? user == "root" : lists_user(lines[0])) return false;
  return lines[1] == "as 0" ? lines[2] == "b true" : lists_user(lines[1]);
}

}  // namespace

LoginPlace login_place(std::string_view control_groups) {
  for (const std::string& line : split(control_groups, '\n')) {
    if (!line.starts_with("0::") && line.find(":name=systemd:") == line.npos) continue;
    for (const std::string& unit : split(line, '/')) {
      if (unit.starts_with("session-") && unit.ends_with(".scope")) return LoginPlace::session;
      if (unit.starts_with("user@") && unit.ends_with(".service")) return LoginPlace::user_manager;
    }
  }
  return LoginPlace::none;
}

std::optional<std::string> logout_warning() {
  const LoginPlace place = login_place(try_read_file("/proc/self/cgroup").value_or(""));
  if (place == LoginPlace::none) return std::nullopt;
  const std::string user = user_name(geteuid());
  if (place == LoginPlace::session && logind_kills(user)) {
    return "this machine ends your processes when you log out (KillUserProcesses= in logind.conf), GALAXY "
           "and its "
           "jobs too. To keep them, run loginctl enable-linger and galaxy stop, and then start GALAXY with "
           "systemctl --user enable --now galaxy.service, or with systemd-run --user --scope galaxy start";
  }
  // A desktop's terminals are there. A service of the user's, whose output nobody reads, is not told.
  if (place == LoginPlace::user_manager && isatty(2) != 0 && !file_exists("/var/lib/systemd/linger/" + user))
    return "systemd ends GALAXY and its jobs when you log out. To keep them, run: loginctl enable-linger";
  return std::nullopt;
}

}  // namespace galaxy
