// What this installation allows of a request, by whichever route it comes or is changed.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

// What the job needs and this installation does not have, if anything.
std::optional<std::string> lack_of_means(const Config& config, const JobOptions& options);

// Applies the switches to this copy of the request, and checks the result. It changes nothing else.
// Throws Error.
void apply_within_rules(Queues& queues, const Caller& caller, const Switches& switches, Request& request,
                        Words& notices);
// The limit that the user would be past with this much more, if any. check_limits() throws it as an Error.
std::optional<std::string> limit_passed(const Queues& queues, uid_t uid, Load more);
void check_limits(const Queues& queues, uid_t uid, Load more);

// Tells the operator if a print request that is new, or has new forms or a new printer, needs forms mounted.
void ask_for_forms(Queues& queues, const Switches& switches, const Request& request);

}  // namespace galaxy
