#include "clients/submitting/job_file.h"

#include "base/descriptor.h"
#include "base/files.h"
#include "base/strings.h"
#include "protocol/limits.h"

namespace galaxy {

Dialect read_dialect(const Arguments& arguments) {
  return static_cast<Dialect>(arguments.choice("dialect", {"tops20", "tops10"}).value_or(0));
}

std::string find_job_file(const std::string& path) {
  for (const std::string& candidate : {path, path + ".CTL", path + ".ctl"}) {
    const auto status = file_status(candidate);
    if (!status || S_ISDIR(status->st_mode)) continue;
    if (S_ISCHR(status->st_mode) || S_ISBLK(status->st_mode))
      fail("QUEDND Input device not a disk: {}", candidate);
    return candidate;
  }
  if (is_folder(path)) fail("QUENFI No files in request: {} is a folder", path);
  const bool like_command = path.find_first_of("./") == path.npos && path != to_upper(path);
  fail("QUENFI No files in request: cannot find {}{}", path, like_command ? "; put -- before a command" : "");
}

std::string read_job_file(const std::string& path) {
  return path == "-" ? read_rest(0, largest_job_file, "standard input") : read_file(path, largest_job_file);
}

}  // namespace galaxy
