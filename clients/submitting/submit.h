// `galaxy submit`, as SUBMIT uses it too.
#pragma once

#include "base/program.h"

namespace galaxy {

// In the DEC form the file is always a control file, and the reply is DEC's.
ExitStatus submit(const Words& words, bool dec_form);

}  // namespace galaxy
