// Checking a cancel, hold, release, rerun or modify whole, before any part of it is made.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

struct ChangePlan {
  RequestIds ids;     // The requests to change, in order. None if the change is refused.
  RequestIds wholes;  // The same, with an array's id in the place of members that were selected together.
  Words problems, notices;
};

// It changes nothing. Throws Error for a selection that names what does not exist.
ChangePlan plan_change(Queues& queues, const Caller& caller, const ChangeAll& call);

// The request as a modify would leave it. What is given to an array as a whole is left out for its members.
// Throws Error.
Request modified(Queues& queues, const Caller& caller, Switches switches, Request request, bool as_member,
                 Words& notices);

}  // namespace galaxy
