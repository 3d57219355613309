// Requests and arrays that wait for others. This decides; life_cycle.h changes the requests.
//
// Whatever is unfinished waits for those of its prerequisites that are unfinished, also when they are run
// again. An array waits, and is waited for, as one thing, so the cost does not grow with its size.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

struct EndOfWait {
  RequestId waiter;
  std::optional<std::string>
      failure;  // Why it can never start. Without one, it has nothing left to wait for.
};

// Throws Error for one that does not exist or never ends, or that depends on one of `waiters`. Finished
// requests count, as they could be run again together.
void check_prerequisites(Queues& queues, const RequestIds& waiters, const Prerequisites& prerequisites);
// Why what needs these can never start, if that is so.
std::optional<std::string> failure_among(Queues& queues, const Prerequisites& prerequisites);
// Stores the prerequisites, and the waits for those that have not ended.
void begin_waits(Queues& queues, RequestId waiter, const Prerequisites& prerequisites);
// For a request that has just ended, with its array if it has one. Drops the waits that this settles.
std::vector<EndOfWait> end_waits(Queues& queues, const Request& ended, const Array* array);

// For another request, or for its dependency count.
bool waits_for_others(const Queues& queues, const Request& request);
// Up to `most` of what it is waiting for, in order of id.
RequestIds awaited_by(const Queues& queues, RequestId id, size_t most);
// Why its waiting will never end, if it is so by its own prerequisites.
std::optional<std::string> endless_wait(Queues& queues, const Request& request);
// With those of its array.
Prerequisites prerequisites_of(Queues& queues, const Request& request);

}  // namespace galaxy
