#pragma once

#include "workers/bmc/devices.h"

namespace galaxy::workers::bmc {

// Moves the records of an activity from `source` to `sink`, and prints the execution report. With --salvage
// the sink is finished even if the activity aborts.
void convert(Context& context, Source& source, Sink& sink);

}  // namespace galaxy::workers::bmc
