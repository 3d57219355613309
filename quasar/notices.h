// Errands: what BATCON is to do with a user's rights once a request has ended.
//
// They are stored until BATCON takes them, and it is sent only the first few of each user's.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

// These run the configured command, if that was asked for. An array gives one notice when its last member
// ends, or if it recurs, when there have been as many runs as it has members.
void notify_of_end(Queues& queues, const Request& request, const Array* array);
void notify_of_run(Queues& queues, const Request& request, State state, const std::string& reason);
// After a request's end, if the configuration asks for it and its owner has no work left.
void notify_if_drained(Queues& queues, const Request& last);
// For the files of a print request that have /DELETE.
void delete_originals(Queues& queues, const Request& request);

// For a BATCON that has just connected.
void send_errands(Queues& queues);
void errand_taken(Queues& queues, const Caller& caller, const ErrandTaken& call);

}  // namespace galaxy
