// Callers who wait for requests to end.
#pragma once

#include "quasar/handler.h"

namespace galaxy {

Deferred wait_for(Queues& queues, const Caller& caller, const Wait& wait);

}  // namespace galaxy
