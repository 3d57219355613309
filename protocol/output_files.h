// The names of the files that a job writes to.
#pragma once

#include "protocol/job.h"

namespace galaxy {

// An array's members each have a file of their own: the index goes before the file's type.
std::string file_of_member(std::string path, int64_t index);
// Empty if standard error goes to the log.
std::string error_file_of(const Batch& batch);

}  // namespace galaxy
