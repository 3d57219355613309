// What is remembered of failures apart from their requests, which may have been pruned. An id here is a
// request's or an array's.
#pragma once

#include "protocol/request.h"
#include "quasar/storage/database.h"

namespace galaxy {

// A failure that no `wait` has reported to its owner.
struct UntoldFailure {
  RequestId id;
  uid_t uid;
  RequestId parent;
  std::string name;
};

class VerdictStore {
 public:
  explicit VerdictStore(Database& database) : database_(database) {}

  // Only failures take room: an id that was given, has gone and is not among them has succeeded.
  void add_pruned(RequestId id, State state);
  // Nothing if it was pruned too long ago to say.
  std::optional<State> of_pruned(RequestId id);

  void add_untold(const UntoldFailure& failure, Time time);
  void drop_untold(RequestId id, uid_t uid);
  // Those of its children are then no longer the job's own to hear of.
  void disown_untold(RequestId parent);
  // An empty `name` matches all.
  std::vector<UntoldFailure> untold(uid_t uid, const std::string& name);

  void drop_old(Time time);

 private:
  Database& database_;
};

}  // namespace galaxy
