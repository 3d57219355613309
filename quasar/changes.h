// Cancel, hold, release, rerun and modify.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

// Checks the whole change before any part of it is made.
Changed change(Queues& queues, const Caller& caller, const ChangeAll& call);

}  // namespace galaxy
