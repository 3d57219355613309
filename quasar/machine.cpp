#include "quasar/machine.h"

#include <unistd.h>

#include "protocol/instance.h"

namespace galaxy {

Time Machine::now() const {
  return galaxy::now();
}

Duration Machine::uptime() const {
  return galaxy::uptime();
}

std::string Machine::boot_id() const {
  return galaxy::boot_id();
}

uid_t Machine::own_user() const {
  return geteuid();
}

std::optional<Account> Machine::find_account(uid_t uid) const {
  return galaxy::find_account(uid);
}

bool Machine::is_in_group(const Account& account, const std::string& group) const {
  return galaxy::is_in_group(account, group);
}

std::string Machine::user_name(uid_t uid) const {
  const auto account = find_account(uid);
  return account ? account->name : std::to_string(uid);
}

}  // namespace galaxy
