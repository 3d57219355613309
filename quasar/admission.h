// Taking new requests and arrays in.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

// A job's log, `log_of`, is not checked against its owner's limits here.
Submitted admit(Queues& queues, const Caller& caller, const Submit& submit,
                RequestId log_of = RequestId::none);
Nothing admit_upload(Queues& queues, const Caller& caller, const Upload& upload);

}  // namespace galaxy
