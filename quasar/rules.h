// What this installation allows of a request, by whichever route it comes or is changed.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

// What the job needs and this installation does not have, if anything.
std::optional<std::string> lack_of_means(Queues& queues, const Request& request);

// Applies the switches to this copy of the request, and checks the result. It changes nothing else.
// Throws Error.
void apply_within_rules(Queues& queues, const Caller& caller, const Switches& switches, Request& request,
                        Words& notices);
// Lowers a priority that an operator has given, for a user who is about to get more runs out of it.
void cap_priority(const Queues& queues, const Caller& caller, Request& request, Words& notices);
// Throws Error if this build cannot print there.
void check_support(const Config& config, const PrintOrder& order);
// The limit that the user would be past with this much more, if any. check_limits() throws it as an Error.
std::optional<std::string> limit_passed(const Queues& queues, uid_t uid, Load more);
void check_limits(const Queues& queues, uid_t uid, Load more);

// Tells the operator if a print request that is new, or has new forms or a new printer, needs forms mounted.
void ask_for_forms(Queues& queues, const Switches& switches, const Request& request);

}  // namespace galaxy
