// What the operator does to stations, and the messages between jobs and the operator.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

Steered steer(Queues& queues, const Caller& caller, const Steer& steer);

// An ordinary user hears only about their own requests.
std::vector<OperatorMessage> listen(Queues& queues, const Caller& caller, std::optional<int64_t> beyond);
OperatorMessage tell(Queues& queues, const Caller& caller, const Tell& tell);
void respond(Queues& queues, const Caller& caller, const Respond& response);

}  // namespace galaxy
