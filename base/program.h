// What every program's main shares.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/error.h"

namespace galaxy {

using Words = std::vector<std::string>;

// Runs `body` on the words after the program's name. An Error becomes a `?` line and an exit status.
int run_program(int argc, char** argv, ExitStatus (*body)(const Words&));

// Thrown to end the program quietly, as after --help.
struct Finished {};

// The path of one of GALAXY's programs, which all share a folder. That may be renamed while they run.
std::string sibling_program(std::string_view name);

std::string_view galaxy_version();

}  // namespace galaxy
