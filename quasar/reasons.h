#pragma once

#include "quasar/queues.h"

namespace galaxy {

// What a request is waiting for or doing, or why it ended.
std::string reason_of(Queues& queues, const Request& request);

}  // namespace galaxy
