// What the operator does to stations.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

Steered steer(Queues& queues, const Caller& caller, const Steer& steer);

}  // namespace galaxy
