// What the commands that change requests share.
#pragma once

#include "base/arguments.h"
#include "protocol/connection.h"

namespace galaxy {

// Reads which requests are meant, beside the options of `usage`, and changes them.
ExitStatus change_command(Verb verb, Usage usage, const Words& words);
// Makes the changes, and says what came of them. It is a failure if one is refused, or matches nothing.
ExitStatus make_changes(Connection& connection, const std::vector<Change>& changes, bool json,
                        bool wait = false);

}  // namespace galaxy
