// Finding and reading the file that a job is made from.
#pragma once

#include "base/arguments.h"
#include "protocol/switches.h"

namespace galaxy {

inline constexpr Option dialect_option{"dialect", "NAME",
                                       "tops20, or tops10 for a control file with . as its prefix"};
Dialect read_dialect(const Arguments& arguments);

// `path`, or failing that `path` with the type .CTL in either case. Throws Error with a QUE message.
std::string find_job_file(const std::string& path);
// "-" is standard input.
std::string read_job_file(const std::string& path);

}  // namespace galaxy
