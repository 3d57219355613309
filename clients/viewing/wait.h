// `galaxy wait`, as --wait uses it too.
#pragma once

#include "protocol/connection.h"

namespace galaxy {

// Waits for the requests, and reports those that did not succeed. With `json`, prints them all: as a list,
// unless `single`.
ExitStatus await_requests(Connection& connection, const std::vector<Selection>& selections,
                          std::optional<Duration> timeout, bool json, bool single = false);

}  // namespace galaxy
