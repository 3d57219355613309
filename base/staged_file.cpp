#include "base/staged_file.h"

#include <unistd.h>

#include <cstdio>

#include "base/error.h"
#include "base/files.h"
#include "base/path.h"
#include "base/strings.h"

namespace galaxy {
namespace {

std::string hidden_beside(const std::string& path) {
  return join_path(parent_path(path), ".galaxy-" + random_token());
}

bool link_descriptor(int file, const std::string& path) {
  const std::string source = format("/proc/self/fd/{}", file);
  return linkat(AT_FDCWD, source.c_str(), AT_FDCWD, path.c_str(), AT_SYMLINK_FOLLOW) == 0;
}

bool rename_file(const std::string& from, const std::string& to, Existing existing) {
  if (existing == Existing::replace) return rename(from.c_str(), to.c_str()) == 0;
  if (renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), RENAME_NOREPLACE) == 0) return true;
  // NFS lacks the flag, but its link() refuses an existing name.
  return errno == EINVAL && link(from.c_str(), to.c_str()) == 0 && unlink(from.c_str()) == 0;
}

}  // namespace

StagedFile::StagedFile(std::string path, mode_t mode)
    : path_(std::move(path)), file_(try_open_file(parent_path(path_), O_RDWR | O_TMPFILE, mode)) {
  if (file_) return;
  hidden_path_ = hidden_beside(path_);
  file_ = try_open_file(hidden_path_, O_RDWR | O_CREAT | O_EXCL, mode);
  if (!file_) fail_errno("cannot write {}", path_);
}

StagedFile::StagedFile(StagedFile&& other) noexcept
    : path_(std::move(other.path_)),
      hidden_path_(std::exchange(other.hidden_path_, {})),
      file_(std::move(other.file_)) {}

StagedFile::~StagedFile() {
  if (!hidden_path_.empty()) unlink(hidden_path_.c_str());
}

void StagedFile::write(std::string_view bytes) {
  write_all(file_.get(), bytes, path_);
}

void StagedFile::commit(Existing existing) {
  sync_file(file_.get(), path_);
  if (hidden_path_.empty() && !link_descriptor(file_.get(), path_)) {
    if (errno != EEXIST || existing == Existing::refuse) fail_errno("cannot write {}", path_);
    hidden_path_ = hidden_beside(path_);
    if (!link_descriptor(file_.get(), hidden_path_)) fail_errno("cannot write {}", path_);
  }
  if (!hidden_path_.empty() && !rename_file(hidden_path_, path_, existing)) {
    fail_errno("cannot write {}", path_);
  }
  hidden_path_.clear();
  sync_folder(parent_path(path_));
}

}  // namespace galaxy
