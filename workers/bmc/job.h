#pragma once

#include <vector>

#include "workers/bmc/devices.h"
#include "workers/common/scratch.h"

namespace galaxy::workers::bmc {

// Gives each file card that has no paths its files: from an earlier activity, --unit, the library, or a
// default.
void bind_files(std::vector<Activity>& activities, Units& units, Scratch& scratch);

// Runs the activities in order. Each one's output is in place before the next starts.
void run_job(const std::vector<Activity>& activities, const Settings& settings, Units& units,
             Scratch& scratch);

}  // namespace galaxy::workers::bmc
