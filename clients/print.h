// `galaxy print`, and what PRINT shares with it.
#pragma once

#include "clients/dec_form.h"
#include "protocol/print_order.h"

namespace galaxy {

DecLine parse_print_line(const Words& words);
// Removes from `switches` those that shape a printout, and lays them over `changes`.
void take_print_switches(std::vector<DecSwitch>& switches, PrintChanges& changes);
// The DEC form, for a new request.
ExitStatus create_print_request(DecLine line);

}  // namespace galaxy
