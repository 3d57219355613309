// What BATCON is to do with a user's rights once a request has ended.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

// Runs the configured command, if the request asked for that.
void notify(Queues& queues, const Request& request, State state, const std::string& reason);
// For the files of a print request that have /DELETE.
void delete_originals(Queues& queues, const Request& request);

}  // namespace galaxy
