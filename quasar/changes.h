// Cancel, hold, release, rerun and modify.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

Changed change(Queues& queues, const Caller& caller, const Change& change);

}  // namespace galaxy
