// Finding the requests that a command means.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

// In order of id, with arrays opened. Throws Error for an id or a user that does not exist.
RequestIds select(Queues& queues, const Caller& caller, const Selection& selection,
                  RequestId beyond = RequestId::none, int64_t most = -1);

}  // namespace galaxy
