#include "base/files.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <tuple>

#include "base/descriptor.h"
#include "base/error.h"
#include "base/path.h"
#include "base/staged_file.h"
#include "base/system_calls.h"

namespace galaxy {
namespace {

std::vector<std::string> names_in(const Descriptor& folder) {
  std::vector<std::string> names;
  visit_names(folder.get(), [&](std::string_view name) { names.emplace_back(name); });
  return names;
}

// Works through descriptors, so that a link swapped in meanwhile leads nowhere.
bool remove_at(int parent, const std::string& name, int depth) {
  constexpr int deepest = 200;
  if (unlinkat(parent, name.c_str(), 0) == 0 || errno == ENOENT) return true;
  const Descriptor folder(openat(parent, name.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));
  if (folder && depth < deepest) {
    for (const std::string& child : names_in(folder)) remove_at(folder.get(), child, depth + 1);
  }
  return unlinkat(parent, name.c_str(), AT_REMOVEDIR) == 0;
}

}  // namespace

std::string read_file(const std::string& path, size_t limit) {
  return read_rest(open_file(path).get(), limit, path);
}

std::optional<std::string> try_read_file(const std::string& path, size_t limit) {
  const Descriptor file = try_open_file(path, O_RDONLY | O_NONBLOCK);
  if (!file) return std::nullopt;
  try {
    return read_rest(file.get(), limit, path);
  } catch (const Error&) {
    return std::nullopt;
  }
}

void write_file(const std::string& path, std::string_view content, mode_t mode) {
  write_all(open_file(path, O_WRONLY | O_CREAT | O_TRUNC, mode).get(), content, path);
}

void write_file_durably(const std::string& path, std::string_view content, mode_t mode) {
  StagedFile file(path, mode);
  file.write(content);
  file.commit(Existing::replace);
}

std::optional<struct stat> file_status(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) return std::nullopt;
  return status;
}

std::optional<struct stat> link_status(const std::string& path) {
  struct stat status {};
  if (lstat(path.c_str(), &status) != 0) return std::nullopt;
  return status;
}

Time modified_time(const struct stat& status) {
  return {status.st_mtim.tv_sec * 1000 + status.st_mtim.tv_nsec / 1'000'000};
}

bool file_exists(const std::string& path) {
  return file_status(path).has_value();
}

bool is_folder(const std::string& path) {
  const auto status = file_status(path);
  return status && S_ISDIR(status->st_mode);
}

bool same_file(const std::string& first, const std::string& second) {
  const auto a = file_status(first);
  const auto b = file_status(second);
  return a && b && a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

std::optional<std::string> read_link(const std::string& path) {
  std::array<char, PATH_MAX> target;
  const ssize_t size = readlink(path.c_str(), target.data(), target.size());
  if (size < 0) return std::nullopt;
  return std::string(target.data(), static_cast<size_t>(size));
}

std::string current_folder() {
  char* path = getcwd(nullptr, 0);
  if (path == nullptr) fail_errno("cannot find the current directory");
  std::string folder = path;
  std::free(path);
  return folder;
}

std::string real_path(const std::string& path) {
  char resolved[PATH_MAX];
  return realpath(path.c_str(), resolved) == nullptr ? path : resolved;
}

std::string absolute_path(std::string_view path) {
  if (path.starts_with('/')) return std::string(path);
  while (path.starts_with("./") && !path.starts_with(".//")) path.remove_prefix(2);
  return path.empty() || path == "." ? current_folder() : join_path(current_folder(), path);
}

void make_folders(const std::string& path, mode_t mode) {
  if (is_folder(path)) return;
  const std::string parent = parent_path(path);
  if (parent != path) make_folders(parent, mode);
  if (mkdir(path.c_str(), mode) != 0) {
    const int code = errno;
    if (!is_folder(path)) throw SystemError("cannot create " + path, code == EEXIST ? ENOTDIR : code);
  }
  sync_folder(parent);
}

void mend_folder(const std::string& path) {
  const auto status = file_status(path);
  if (!status || !S_ISDIR(status->st_mode)) {
    if (const auto other = link_status(path); other && !S_ISDIR(other->st_mode))
      std::ignore = rename(path.c_str(), format("{}.{}", path, now().milliseconds).c_str());
    return make_folders(path, 0700);
  }
  if ((status->st_mode & S_IRWXU) != S_IRWXU) chmod(path.c_str(), (status->st_mode & 07777) | S_IRWXU);
}

void sync_folder(const std::string& path) {
  const Descriptor folder = try_open_file(path, O_RDONLY | O_DIRECTORY);
  if (!folder && errno == EACCES) return;  // A drop box can be written to, but not opened.
  if (!folder) fail_errno("cannot sync {}", path);
  sync_file(folder.get(), path);
}

std::vector<std::string> list_folder(const std::string& path) {
  const Descriptor folder = try_open_file(path, O_RDONLY | O_DIRECTORY);
  if (!folder && (errno == ENOENT || errno == ESRCH)) return {};
  if (!folder) fail_errno("cannot list {}", path);
  std::vector<std::string> names = names_in(folder);
  std::sort(names.begin(), names.end());
  return names;
}

bool remove_tree(const std::string& path) {
  return remove_at(AT_FDCWD, path, 0);
}

}  // namespace galaxy
