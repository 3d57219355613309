// `galaxy wait`, as --wait uses it too.
#pragma once

#include "protocol/connection.h"

namespace galaxy {

// Waits for the requests, and reports those that did not succeed. With `json`, prints them all: as a list,
// unless `single`. With `exit_code`, the status is that of the first job that did not succeed.
ExitStatus await_requests(Connection& connection, const std::vector<Selection>& selections,
                          std::optional<Duration> timeout, bool json, bool single = false,
                          bool exit_code = false);

}  // namespace galaxy
