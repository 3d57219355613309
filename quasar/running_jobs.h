// What a user may ask of a running job: to pause, resume, take a signal, or have new time limits.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

// Whether the change is of a kind that a running job can take.
bool is_for_running_jobs(const ChangeAll& call);

// Why this running request cannot take it as things stand, if so.
std::optional<std::string> hindrance_to(const ChangeAll& call, const Request& request);
// Throws Error if the caller may not ask it. Adds to `notices` what they should know.
void check_for_running_job(const Queues& queues, const Caller& caller, const ChangeAll& call,
                           const Request& job, Words& notices);

// Gives the orders, and stores the job.
void change_running_job(Queues& queues, const Caller& caller, const ChangeAll& call, Request& job);

}  // namespace galaxy
