// PRINT's switches.
#pragma once

#include "clients/dec/dec_form.h"
#include "protocol/print_order.h"

namespace galaxy {

DecLine parse_print_line(const Words& words);
// Removes from `switches` those that shape a printout, and lays them over `changes`.
void take_print_switches(std::vector<DecSwitch>& switches, PrintChanges& changes);

}  // namespace galaxy
