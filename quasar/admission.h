// Taking requests in, and refusing those that are impossible.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

// A job's log, `log_of`, is let in past its owner's limits.
Submitted admit(Queues& queues, const Caller& caller, const Submit& submit,
                RequestId log_of = RequestId::none);
void admit_upload(Queues& queues, const Caller& caller, const Upload& upload);

// Applies the switches, and checks the result against the installation. Throws Error.
void apply_within_rules(Queues& queues, const Caller& caller, const Switches& switches, Request& request,
                        Words& notices);

}  // namespace galaxy
