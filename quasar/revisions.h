// Giving requests new options, commands, texts or prerequisites.
#pragma once

#include "quasar/change_plan.h"

namespace galaxy {

// Makes a modify that has been planned, or what a rerun changes once its requests wait again.
void revise(Queues& queues, const Caller& caller, const ChangeAll& call, const ChangePlan& plan);
// This comes last, as it may fail the requests, and whatever waits for them must hear of that.
void await_new_prerequisites(Queues& queues, const Switches& switches, const ChangePlan& plan);

// Stores a request that is waiting or held, in the state that `hold` asks for.
void store_with_hold(Queues& queues, Request& request, std::optional<bool> hold);

}  // namespace galaxy
