// The other daemons' coming and going.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

// Takes the caller as that daemon, and sends it all that is assigned to it.
void greet(Queues& queues, const Caller& caller, const Hello& hello);
// The same for every daemon that is connected, after the queues have been built again.
void resend_assignments(Queues& queues);
// Tells the scheduler which are connected.
void note_presence(Queues& queues);

SystemStatus inspect(Queues& queues, const Caller& caller, const Inspect& call);

}  // namespace galaxy
