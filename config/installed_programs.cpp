#include "config/installed_programs.h"

#include <unistd.h>

#include "base/format.h"
#include "base/path.h"
#include "base/process.h"
#include "base/strings.h"

namespace galaxy {

std::string missing_program(const std::string& program, const std::string& package) {
  const bool is_path = program.find('/') != std::string::npos;
  for (const std::string& folder : split(is_path ? "." : environment_value("PATH").value_or(""), ':')) {
    if (access(join_path(folder, program).c_str(), X_OK) == 0) return {};
  }
  return format("{} is not installed{}", program, package.empty() ? "" : "; it is in the package " + package);
}

}  // namespace galaxy
