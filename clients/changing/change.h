// What the commands that change requests share.
#pragma once

#include "base/arguments.h"
#include "protocol/connection.h"

namespace galaxy {

// Reads which requests are meant, beside the options of `usage`, and changes them.
ExitStatus change_command(Verb verb, Usage usage, const Words& words);
// Makes the change, and says what came of it. It is a failure if any of it is refused, or it matches nothing.
ExitStatus make_change(Connection& connection, const ChangeAll& change, bool json, bool wait = false);

}  // namespace galaxy
