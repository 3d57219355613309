// What `modify` and `rerun` share: new options, a new command, or a script's new text.
#pragma once

#include "clients/common/options.h"
#include "protocol/connection.h"

namespace galaxy {

// Beside those of request_options() and job_options().
Options revision_options();

struct Operands {
  Words requests, command;
};
// A command follows "--", unless ids do, or no request has been named before it.
Operands read_operands(const Arguments& arguments, Verb verb);

// Completes `change`, whose verb and selections are set. Throws Error.
void read_revision(Connection& connection, const Arguments& arguments, const Words& command,
                   ChangeAll& change);

// One for each script or control file of these requests that is no longer as they keep it.
Words changed_file_warnings(Connection& connection, const RequestIds& ids);

}  // namespace galaxy
