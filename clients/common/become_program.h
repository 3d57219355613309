// Handing a command over to another program.
#pragma once

#include "base/program.h"

namespace galaxy {

// Replaces this process with one of GALAXY's other programs.
[[noreturn]] void become_program(std::string_view name, const Words& words);

}  // namespace galaxy
