// Whether the programs that the configuration's languages name are there.
#pragma once

#include <string>

namespace galaxy {

// Empty if `program` is on the PATH; or else a sentence that names it and its `package`.
std::string missing_program(const std::string& program, const std::string& package = "");

}  // namespace galaxy
