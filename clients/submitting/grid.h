// --grid: an array of every combination of some variables' values.
#pragma once

#include "protocol/messages.h"

namespace galaxy {

// Lets --grid take several NAME=a,b in a row, by giving each an option of its own.
Words with_grids_separated(const Words& words);
// Gives the submission its axes and indexes, from each NAME=a,b,c. Throws a usage Error.
void read_grid(const Words& axes, Submit& submit);

}  // namespace galaxy
