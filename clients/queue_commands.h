#pragma once

#include "protocol/connection.h"

namespace galaxy {

void list_queue(Connection& connection, const std::vector<Selection>& selections, bool json);
// Makes the changes, and says what came of them. It is a failure if one is refused, or matches nothing.
ExitStatus make_changes(Connection& connection, const std::vector<Change>& changes, bool json,
                        bool wait = false);

}  // namespace galaxy
