#include "clients/common/become_program.h"

#include <unistd.h>

#include "base/error.h"
#include "base/files.h"
#include "base/process.h"

namespace galaxy {

void become_program(std::string_view name, const Words& words) {
  const std::string path = sibling_program(name);
  std::vector<char*> arguments = {const_cast<char*>(path.c_str())};
  for (const std::string& word : words) arguments.push_back(const_cast<char*>(word.c_str()));
  arguments.push_back(nullptr);
  flush_output();
  execv(path.c_str(), arguments.data());
  fail_errno("cannot run {}", path);
}

}  // namespace galaxy
