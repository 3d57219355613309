// What this installation allows of a request, by whichever route it comes or is changed.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

// Applies the switches to this copy of the request, and checks the result. It changes nothing else.
// Throws Error.
void apply_within_rules(Queues& queues, const Caller& caller, const Switches& switches, Request& request,
                        Words& notices);
// Throws Error if the user may not have this much more.
void check_limits(const Queues& queues, uid_t uid, Load more);

// Tells the operator if a print request that is new, or has new forms or a new printer, needs forms mounted.
void ask_for_forms(Queues& queues, const Switches& switches, const Request& request);

}  // namespace galaxy
