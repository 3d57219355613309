// Checking a $PASSWORD card.
#pragma once

#include <string>

namespace galaxy {

// False in a build without PAM.
bool can_check_passwords();
// Asks PAM, which lets any user check their own password.
bool is_own_password(const std::string& user, const std::string& password);

}  // namespace galaxy
