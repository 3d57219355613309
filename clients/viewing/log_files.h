// Reading a job's part of its log file.
#pragma once

#include <functional>

#include "base/descriptor.h"
#include "protocol/job.h"

namespace galaxy {

// Where to begin for the last `lines` of the job's part, or for all of it.
int64_t first_offset(const Descriptor& file, const LogFile& log, std::optional<int64_t> lines);
// Gives `take` what the part holds from `offset` on, and returns the offset reached.
int64_t read_part(const Descriptor& file, const LogFile& log, int64_t offset,
                  const std::function<void(std::string_view)>& take);

}  // namespace galaxy
