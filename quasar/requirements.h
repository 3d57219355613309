// A request as the scheduler sees it.
#pragma once

#include "quasar/scheduler.h"

namespace galaxy {

Requirements requirements_of(const Request& request);
Candidate candidate_of(const Request& request);

}  // namespace galaxy
