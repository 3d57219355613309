#pragma once

#include "base/program.h"

namespace galaxy {

// `galaxy submit`. In the DEC form the file is always a control file, and the reply is DEC's.
ExitStatus submit(const Words& words, bool dec_form);

// `path`, or failing that `path` with the type .CTL in either case. Throws Error with a QUE message.
std::string find_job_file(const std::string& path);

}  // namespace galaxy
