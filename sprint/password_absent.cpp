// Stands in for password.cpp in a build without PAM.
#include "sprint/password.h"

namespace galaxy {

bool can_check_passwords() {
  return false;
}

std::optional<std::string> deny_own_password(const std::string& /*user*/, const std::string& /*password*/) {
  return "this build has no PAM";
}

}  // namespace galaxy
