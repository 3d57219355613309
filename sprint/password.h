// Checking a $PASSWORD card.
#pragma once

#include <string>

namespace galaxy {

// Asks PAM, which lets any user check their own password.
bool is_own_password(const std::string& user, const std::string& password);

}  // namespace galaxy
