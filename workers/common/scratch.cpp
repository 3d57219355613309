#include "workers/common/scratch.h"

#include <cstdlib>

#include "base/error.h"
#include "base/files.h"
#include "base/path.h"
#include "base/process.h"

namespace galaxy::workers {

namespace {

std::string scratch_folder() {
  return environment_value("TMPDIR").value_or("/var/tmp");
}

}  // namespace

ScratchFile::ScratchFile()
    : file_(join_path(scratch_folder(), "scratch"), 0600),
      bytes_(file_.descriptor(), "a scratch file in " + scratch_folder(), 32768) {}

std::string ScratchFile::path() {
  bytes_.flush();
  return format("/proc/self/fd/{}", file_.descriptor());
}

Scratch::~Scratch() {
  if (!folder_.empty()) remove_tree(folder_);
}

std::string Scratch::new_path(std::string_view name) {
  if (folder_.empty()) {
    std::string pattern = join_path(scratch_folder(), "galaxy-XXXXXX");
    if (mkdtemp(pattern.data()) == nullptr) fail_errno("cannot make a folder in {}", parent_path(pattern));
    folder_ = pattern;
  }
  const std::string own = join_path(folder_, std::to_string(++count_));
  make_folders(own);
  return join_path(own, safe_file_name(name));
}

}  // namespace galaxy::workers
