// Requests that run: handing them to a daemon, and acting on what it reports.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

void start_attempt(Queues& queues, const Placement& placement);
// Sends a running request to its daemon. It is `resumed` if it may have been sent before.
void assign(Queues& queues, Request& request, bool resumed);
void give_order(Queues& queues, Request& request, Order order);
void take_report(Queues& queues, const Report& report);

}  // namespace galaxy
