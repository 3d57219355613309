// `galaxy run`: one control file under a supervisor of this process's own, with no daemon and no instance.
#pragma once

#include "batcon/journal.h"

namespace galaxy {

// The log goes to standard output. If a signal ends the job, it ends this process too, once all of the job's
// processes have gone.
Outcome run_in_foreground(const Brief& brief);

}  // namespace galaxy
