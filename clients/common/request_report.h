// One request, as JSON and for people.
#pragma once

#include "protocol/request.h"

namespace galaxy {

Value request_json(const Request& request);
std::string describe(const Request& request);
// "request 12 (name) failed: why".
std::string outcome_line(const Request& request);

}  // namespace galaxy
