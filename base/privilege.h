// Accounts, and all the code that keeps root's rights.
#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

#include "base/descriptor.h"

namespace galaxy {

// Of the instance that systemd runs for every user.
inline constexpr const char* system_home = "/var/lib/galaxy";

struct Account {
  uid_t uid = 0;
  gid_t gid = 0;
  std::string name, home, shell;
};

std::optional<Account> find_account(uid_t uid);
std::optional<Account> find_account(const std::string& name);
// The number, for a user without an account.
std::string user_name(uid_t uid);
std::string group_name(gid_t gid);
bool is_in_group(const Account& account, gid_t group);
bool is_in_group(const Account& account, const std::string& group);

// Takes the account's user and groups, for good. Does nothing if the process already has that user.
void become(const Account& account);

// Starts one fixed program as any user, for a daemon that has given up root.
//
// Made while the daemon is still root, it forks a helper that stays so. All that the helper reads is a user
// id. Without root it starts the program directly, and for this process's own user only.
class Launcher {
 public:
  // `program` is the name of one of GALAXY's, and its arguments.
  // For each user, `folders` are made or mended first: theirs, and open to the group `shared_with`.
  using Folders = std::vector<std::string> (*)(const std::string& root, uid_t user);
  Launcher(std::vector<std::string> program, std::string root, Folders folders,
           std::optional<gid_t> shared_with);

  // Returns a stream socket whose other end is the program's standard input. The program has its own
  // session, an empty environment and no other descriptor. Throws Error if it cannot be started.
  Descriptor launch(uid_t user);

 private:
  void start(uid_t user, int input) const;
  [[noreturn]] void serve(int requests) const;

  std::vector<std::string> program_;
  std::string root_;
  Folders folders_;
  std::optional<gid_t> shared_with_;
  Descriptor helper_;
};

}  // namespace galaxy
