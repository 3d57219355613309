// Finding the requests that a command means, and showing or changing them as far as the caller may.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

// In order of id, with arrays opened. Throws Error for an id or a user that does not exist.
RequestIds select(Queues& queues, const Caller& caller, const Selection& selection,
                  RequestId beyond = RequestId::none, int64_t most = -1);

// With its reason, and without what is private unless the caller owns it.
Request as_seen_by(Queues& queues, const Caller& caller, Request request);
Listing list(Queues& queues, const Caller& caller, const List& page);
Changed change(Queues& queues, const Caller& caller, const Change& change);

}  // namespace galaxy
