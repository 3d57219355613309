// `galaxy send`.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

// The line is stored among the attempt's orders, and goes with them when the attempt ends.
Nothing type_line(Queues& queues, const Caller& caller, const TypeLine& call);

}  // namespace galaxy
