// What a name or a range of ids stands for. Every command's answer comes from here.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

// The unfinished requests and arrays that a selection by name comes to. A job's printed log has the job's
// name, but is not what that name means.
RequestIds unfinished_named(Queues& queues, const Caller& caller, const Selection& selection);
// The request that was queued last, which after a rerun need not have the highest id.
std::optional<RequestId> latest_named(Queues& queues, const Caller& caller, const Selection& selection);
// Any one request of a request or an array, as far as it has not been pruned.
Request sample_of(Queues& queues, RequestId whole);

Resolved resolve(Queues& queues, const Caller& caller, const Resolve& call);

}  // namespace galaxy
