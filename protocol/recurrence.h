// When a recurring job runs next.
#pragma once

#include <string>

#include "base/time.h"

namespace galaxy {

// The first time after `moment` that a five-field cron expression, or one such as @daily, names. `zone` is a
// value of TZ, or empty for the machine's. A time that daylight saving repeats counts once, and one that it
// skips counts as the moment after the gap. Throws Error for a faulty expression, or one that never comes.
Time next_by_cron(const std::string& expression, const std::string& zone, Time moment);

// The first time after `moment` that is a whole number of intervals from `origin`.
Time next_by_interval(Duration interval, Time origin, Time moment);

}  // namespace galaxy
