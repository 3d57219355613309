// `galaxy show`, and how it finds the request that is meant.
#pragma once

#include "protocol/connection.h"

namespace galaxy {

// The latest of a name. Throws Error unless the selection is one request.
Request one_request(Connection& connection, Selection selection);

}  // namespace galaxy
