// The only ways in which a request is stored, and the one way in which its state changes.
#pragma once

#include "quasar/dependencies.h"

namespace galaxy {

bool is_legal_change(State from, State to);

// Moves the request to a state, stores it, and does all that must follow: the array's tallies, the indexes,
// notices, and the release or failure of whatever waited for it. An illegal change is a std::logic_error.
// A request that is to run must have been given its attempt.
//
// With `later`, what waited for it is only added there, for the caller to give to follow_through().
void change_state(Queues& queues, Request& request, State state, std::string reason,
                  std::vector<EndOfWait>* later = nullptr);
void follow_through(Queues& queues, const std::vector<EndOfWait>& first);

// Stores a new request, which is waiting or held. A member's array has counted it already.
void enter(Queues& queues, const Request& request);
// Stores a change of anything but the state.
void update(Queues& queues, const Request& request);

// Has an unstarted request or an array wait for these too. What can then never start fails at once.
void await(Queues& queues, RequestId waiter, const Prerequisites& prerequisites);
// For requests that have been made to wait again together: they wait for their prerequisites as those now
// stand, and whatever is unfinished and depends on them waits for them.
void await_again(Queues& queues, const RequestIds& revived);

// Builds the indexes from the database, and sets damaged requests aside.
void recover(Queues& queues);
void set_aside(Queues& queues, Request& damaged);

}  // namespace galaxy
