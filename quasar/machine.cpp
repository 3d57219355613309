#include "quasar/machine.h"

#include <unistd.h>

#include <csignal>
#include <cstdlib>

#include "protocol/instance.h"
#include "protocol/job_mark.h"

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

double Machine::load() const {
  double load = 0;
  return getloadavg(&load, 1) == 1 ? load : 0;
}

bool Machine::is_alive(pid_t process) const {
  return kill(process, 0) == 0 || errno != ESRCH;
}

std::optional<uint64_t> Machine::mark_of(pid_t process) const {
  return mark_of_process(process);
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
