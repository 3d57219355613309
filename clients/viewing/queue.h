// `galaxy queue`, as QUEUE and OPR use it too.
#pragma once

#include "protocol/connection.h"

namespace galaxy {

void list_queue(Connection& connection, const std::vector<Selection>& selections, bool json,
                bool directories = false);

}  // namespace galaxy
