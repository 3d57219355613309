#include "tests/support/support.h"

#include <cstdlib>

#include "base/files.h"
#include "base/path.h"

namespace galaxy::testing {

ScratchFolder::ScratchFolder() : path_("/tmp/galaxy-test-XXXXXX") {
  if (mkdtemp(path_.data()) == nullptr) fail_errno("cannot create {}", path_);
}

ScratchFolder::~ScratchFolder() {
  remove_tree(path_);
}

std::string ScratchFolder::operator/(std::string_view name) const {
  return join_path(path_, name);
}

std::string ScratchFolder::write(std::string_view name, std::string_view content) const {
  write_file(*this / name, content);
  return *this / name;
}

}  // namespace galaxy::testing
