// How much may run at once, as far as that changes without the configuration: the number of streams, the
// load, the GPUs, and jobs that are forced to start.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

// The configuration, with the streams that were set and the GPUs that were found.
Config with_present_capacity(Config config, Store& store);
bool finds_gpus(const Config& config);

Nothing set_streams(Queues& queues, const Caller& caller, const SetStreams& call);
Changed force(Queues& queues, const Caller& caller, const Force& call);
void take_gpu_survey(Queues& queues, const Caller& caller, const GpuSurvey& survey);

// Before the scheduler chooses.
void read_load(Queues& queues);
// After it has. While a job waits for the load or for GPUs, these are looked at every few seconds.
void plan_next_look(Queues& queues);

}  // namespace galaxy
