// Fetching the request that a command reports.
#pragma once

#include "protocol/connection.h"

namespace galaxy {

// Throws Error if there is none.
Request one_request(Connection& connection, RequestId id);

}  // namespace galaxy
