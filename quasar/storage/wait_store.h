// Who is waiting for whom. The whole graph is held in memory, and each change is written through.
#pragma once

#include <map>

#include "protocol/request_id.h"
#include "quasar/storage/database.h"

namespace galaxy {

// Either end is a request or an array.
struct Dependency {
  RequestId awaited, waiter;
  bool must_succeed;
};

class WaitStore {
 public:
  explicit WaitStore(Database& database);

  void add(Dependency dependency);
  void remove(const Dependency& dependency);
  bool is_waiting(RequestId waiter) const { return !awaited_by(waiter, 1).empty(); }
  // Each in order of id.
  std::vector<Dependency> awaited_by(RequestId waiter, size_t most = SIZE_MAX) const;
  std::vector<Dependency> waiting_for(RequestId awaited) const;

 private:
  using Edges = std::map<std::pair<RequestId, RequestId>, bool>;
  void remember(const Dependency& dependency);

  Database& database_;
  Edges by_waiter_, by_awaited_;
};

}  // namespace galaxy
