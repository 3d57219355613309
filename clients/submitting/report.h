// What follows a submission: reporting it, waiting for it and following its log.
#pragma once

#include "protocol/connection.h"

namespace galaxy {

struct AfterSubmission {
  bool wait = false, follow = false, json = false;
  bool dec_form = false, exit_code = false;
};

// Without a terminal or --json, the id alone is printed, for scripts.
ExitStatus report_submission(Connection& connection, const Submitted& submitted,
                             const AfterSubmission& after);

}  // namespace galaxy
