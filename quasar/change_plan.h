// Checking a change of any verb whole, before any part of it is made.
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

// Whether it gives the requests new options, commands or texts.
bool revises(const ChangeAll& call);
// Null if the change has none for it.
const NewText* new_text_for(const ChangeAll& call, const Request& request);
void drop_from(Prerequisites& prerequisites, const RequestIds& dropped);
// Forgets, in this copy of a finished request, all that belonged to its last run.
void prepare_rerun(Request& request, Time time);

// The request as a modify would leave it. What is given to an array as a whole is left out for its members.
// Throws Error.
Request modified(Queues& queues, const Caller& caller, Switches switches, Request request, bool as_member,
                 Words& notices);

}  // namespace galaxy
