// Requests and arrays that wait for others. This decides; life_cycle.h changes the requests.
//
// An array waits, and is waited for, as one thing, so the cost does not grow with its size.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

struct EndOfWait {
  RequestId waiter;
  std::optional<std::string>
      failure;  // Why it can never start. Without one, it has nothing left to wait for.
};

// Throws Error for one that does not exist, that never ends, or that waits for `waiter`, which is
// RequestId::none for a new request.
void check_prerequisites(Queues& queues, RequestId waiter, const Prerequisites& prerequisites);
// Records the waits for those that have not ended. If one that is needed has not succeeded, says so instead.
std::optional<std::string> begin_waits(Queues& queues, RequestId waiter, const Prerequisites& prerequisites);
// For a request that has just ended, with its array if it has one. Drops the waits that this settles.
std::vector<EndOfWait> end_waits(Queues& queues, const Request& ended, const Array* array);

// For another request, or for its dependency count.
bool waits_for_others(const Queues& queues, const Request& request);
// Up to `most` of what it is waiting for, in order of id.
RequestIds awaited_by(const Queues& queues, const Request& request, size_t most);
// With those of its array.
Prerequisites prerequisites_of(Queues& queues, const Request& request);

}  // namespace galaxy
