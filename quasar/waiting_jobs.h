// Jobs that wait for other requests, as with `galaxy wait` or `submit --wait` inside them.
//
// Such a job may hold the very stream, directory or device that its request needs. Nothing is ended for that,
// since its wait may have a timeout and an operator may make room. Both say so in their reasons.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

// The caller's running job that the calling process is part of, by its own word or else by its mark.
RequestId job_of(Queues& queues, const Caller& caller, RequestId within);
// Notes a command that is about to wait, for as long as its patience and a little more.
void note_waiting(Queues& queues, const Caller& caller, RequestId job, const RequestIds& awaited,
                  Duration patience);
// Finds the jobs that are stuck, and tells the scheduler which cannot end yet.
void review_waiting_jobs(Queues& queues);

std::optional<std::string> stuck_job_reason(const Queues& queues, RequestId job);
std::optional<std::string> kept_back_reason(const Queues& queues, const Request& request);

}  // namespace galaxy
