// Finding the requests that a command means.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

// In order of id, with arrays opened. Throws Error for an id or a user that does not exist.
RequestIds select(Queues& queues, const Caller& caller, const Selection& selection,
                  RequestId beyond = RequestId::none, int64_t most = -1);

// The same requests as wholes: an array's id takes the place of its members, unless they were picked one by
// one, by id or by a name of their own.
RequestIds as_wholes(Queues& queues, const RequestIds& ids, const std::set<RequestId>& picked_by_id);

std::optional<uid_t> selected_user(const Caller& caller, const Selection& selection);

}  // namespace galaxy
