// Checking a $PASSWORD card.
#pragma once

#include <optional>
#include <string>

namespace galaxy {

// False in a build without PAM.
bool can_check_passwords();
// Asks PAM, which lets any user check their own password. Nothing if it is right; or else PAM's words for the
// operator, which are empty for a password that is merely wrong.
std::optional<std::string> deny_own_password(const std::string& user, const std::string& password);

}  // namespace galaxy
