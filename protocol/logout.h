// Whether systemd will end daemons that a command starts, when its user logs out.
#pragma once

#include <optional>
#include <string>

namespace galaxy {

enum class LoginPlace {
  none,          // No login's end touches it.
  session,       // logind ends it, if KillUserProcesses= is set.
  user_manager,  // It ends with the user's last login, unless they linger.
};
// From the text of /proc/self/cgroup.
LoginPlace login_place(std::string_view control_groups);

// For this process and its children.
std::optional<std::string> logout_warning();

}  // namespace galaxy
