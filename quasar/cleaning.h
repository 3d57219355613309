// `galaxy clean`: pruning finished requests on demand.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

Cleaned clean(Queues& queues, const Caller& caller, const Clean& call);

}  // namespace galaxy
