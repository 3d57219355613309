// The notices and deletions that BATCON has yet to take, in a line for each user.
#pragma once

#include "protocol/messages.h"
#include "quasar/storage/database.h"

namespace galaxy {

struct StoredErrand {
  Errand errand;
  std::optional<int64_t> payload;  // Its context goes under the errand's own variables.
};

class ErrandStore {
 public:
  explicit ErrandStore(Database& database) : database_(database) {}

  // Returns its id.
  int64_t add(const StoredErrand& stored);
  // Returns what was removed, with only its id, user and payload.
  std::optional<StoredErrand> remove(int64_t id);
  std::vector<uid_t> users();
  // The user's errand at this place in the line, counted from 0. One that is damaged does nothing.
  std::optional<StoredErrand> at(uid_t uid, int64_t place);
  // The length of the user's line, or `most` if it is longer.
  int64_t count(uid_t uid, int64_t most);

 private:
  Database& database_;
};

}  // namespace galaxy
