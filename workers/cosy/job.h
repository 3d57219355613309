#pragma once

#include "base/arguments.h"

namespace galaxy::workers::cosy {

// The card form of `galaxy cosy`: an MPX job, or COSY's own cards alone.
ExitStatus run_job(const Arguments& arguments);

}  // namespace galaxy::workers::cosy
