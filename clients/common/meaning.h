// Which requests a name or a range stands for. Every command asks here, so that they agree.
#pragma once

#include "base/arguments.h"
#include "protocol/connection.h"

namespace galaxy {

// The operands, with ids in the place of each range or member's name. Those that have been pruned are left
// out, unless `with_pruned`.
Words with_ranges_opened(Connection& connection, const Arguments& arguments, const Words& operands,
                         bool with_pruned = false);

// The requests and arrays that an id, a range or a name means. With none of those it is the latest job.
// Throws Error if there are none.
Resolved meaning_of(Connection& connection, const Selection& selection);

// The same for a name or a range after --needs or the like, where what has been pruned still counts.
RequestIds prerequisites_meant(const std::string& word);

// For a command that acts on finished requests: has ids take the place of each operand that is a plain name.
// Warns if earlier requests of that name are left out.
std::vector<Selection> with_names_settled(Connection& connection, std::vector<Selection> selections,
                                          const Words& operands);

}  // namespace galaxy
