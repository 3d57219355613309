// `galaxy print`, as PRINT uses it too.
#pragma once

#include "base/arguments.h"
#include "protocol/print_order.h"

namespace galaxy {

struct PrintInput {
  std::string path;
  PrintChanges switches;
};

Usage print_usage();
// `arguments` are read by print_usage(), and `whole` has the switches of the request as a whole.
ExitStatus queue_printout(const Arguments& arguments, const PrintChanges& whole,
                          const std::vector<PrintInput>& inputs, bool dec_form);

}  // namespace galaxy
