#pragma once

#include "base/format.h"
#include "quasar/machine.h"

namespace galaxy::testing {

// Its clock moves only when it is told to. Every user has an account, and one is an operator.
class FakeMachine : public Machine {
 public:
  static constexpr uid_t service = 900, first_user = 1001, second_user = 1002, operator_user = 1003;

  void pass(Duration span) { uptime_ = uptime_ + span; }

  Time now() const override { return Time{1'800'000'000'000} + uptime_; }
  Duration uptime() const override { return uptime_; }
  std::string boot_id() const override { return "boot"; }
  double load() const override { return 0; }
  bool is_alive(pid_t) const override { return true; }
  std::optional<uint64_t> mark_of(pid_t) const override { return std::nullopt; }
  uid_t own_user() const override { return service; }
  std::optional<Account> find_account(uid_t uid) const override {
    return Account{uid, uid, format("user{}", uid)};
  }
  bool is_in_group(const Account& account, const std::string&) const override {
    return account.uid == operator_user;
  }

 private:
  Duration uptime_;
};

}  // namespace galaxy::testing
