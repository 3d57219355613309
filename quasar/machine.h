// What QUASAR asks of the machine that it runs on, so that a test can answer instead.
#pragma once

#include "base/privilege.h"
#include "base/time.h"

namespace galaxy {

class Machine {
 public:
  virtual ~Machine() = default;

  virtual Time now() const;
  virtual Duration uptime() const;
  virtual std::string boot_id() const;
  // The average over the last minute.
  virtual double load() const;
  virtual bool is_alive(pid_t process) const;
  // See protocol/job_mark.h.
  virtual std::optional<uint64_t> mark_of(pid_t process) const;

  // The account that QUASAR runs in.
  virtual uid_t own_user() const;
  virtual std::optional<Account> find_account(uid_t uid) const;
  virtual bool is_in_group(const Account& account, const std::string& group) const;
  // The number, for a user without an account.
  std::string user_name(uid_t uid) const;
};

}  // namespace galaxy
