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

// Throws Error unless the job could write its `log`, and the file of --stderr.
void check_output_files(const Job& job, const std::optional<std::string>& log, const Switches& switches);

// Before a job is made from it: throws Error for a fault that would waste the job, and warns of data that
// will not arrive as it looks.
void vet_control_file(std::string_view bytes, const std::string& path, Dialect dialect,
                      const Switches& switches);

}  // namespace galaxy
