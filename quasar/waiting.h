// Callers who wait for requests to end.
#pragma once

#include "quasar/handler.h"

namespace galaxy {

Deferred wait_for(Queues& queues, const Caller& caller, const Wait& wait);
Deferred await_verdict(Queues& queues, const Caller& caller, const Await& call);
Nothing acknowledge(Queues& queues, const Caller& caller, const Acknowledge& call);

}  // namespace galaxy
