#include "workers/archives/member_folder.h"

#include <unistd.h>

#include <algorithm>

#include "base/files.h"
#include "base/path.h"
#include "base/strings.h"

namespace galaxy::workers::archives {
namespace {

constexpr size_t longest_name = 230;  // Leaves room for a number and a suffix within NAME_MAX.
constexpr size_t longest_path = 3000;

std::string harmless(std::string_view name) {
  std::string safe(utf8_prefix(name, longest_name));
  std::replace_if(
      safe.begin(), safe.end(), [](char c) { return c == '/' || is_control(c); }, '_');
  return safe.empty() || safe == "." || safe == ".." ? std::string(std::max<size_t>(safe.size(), 1), '_')
                                                     : safe;
}

std::string numbered(const std::string& path, uint32_t number) {
  return number > 1 ? format("{}~{}", path, number) : path;
}

size_t key_of(const std::string& path) {
  return std::hash<std::string>()(path);
}

// The folders that fit, and the last name.
Words harmless_parts(const Words& path) {
  Words parts;
  size_t length = 0;
  for (const std::string& name : path) {
    length += harmless(name).size() + 1;
    if (length < longest_path || &name == &path.back()) parts.push_back(harmless(name));
  }
  return parts;
}

void set_time(const std::string& path, std::optional<Time> time) {
  if (!time) return;
  const timespec times[] = {{0, UTIME_OMIT}, {time->unix_seconds(), 0}};
  if (utimensat(AT_FDCWD, path.c_str(), times, AT_SYMLINK_NOFOLLOW) != 0)
    fail_errno("cannot set the date of {}", path);
}

}  // namespace

uint32_t MemberPaths::take_number(const std::string& path) {
  if (uses_.size() > 2 * most_members)
    fail("the archives have more than the limit of {} names", most_members);
  for (;;) {
    const uint32_t number = ++uses_[key_of(path)].count;
    if (!std::exchange(uses_[key_of(numbered(path, number))].is_taken, true)) return number;
  }
}

MemberPaths::Place MemberPaths::assign(const Words& path, bool is_folder) {
  const Words parts = harmless_parts(path.empty() && !is_folder ? Words{""} : path);
  Place place{.is_changed = parts != path};
  for (const std::string& name : parts) {
    const std::string wanted = place.path.empty() ? name : format("{}/{}", place.path, name);
    const bool is_file = !is_folder && &name == &parts.back();
    Uses& uses = uses_[key_of(wanted)];
    uint32_t& number = is_file ? uses.file : uses.folder;
    if (is_file || number == 0) number = take_number(wanted);
    place.path = numbered(wanted, number);
    place.is_numbered = place.is_numbered || number > 1;
  }
  return place;
}

std::optional<std::string> MemberPaths::find(const Words& path) const {
  const Words parts = harmless_parts(path);
  std::string found;
  for (const std::string& name : parts) {
    const std::string wanted = found.empty() ? name : format("{}/{}", found, name);
    const auto uses = uses_.find(key_of(wanted));
    const uint32_t number = uses == uses_.end()      ? 0
                            : &name == &parts.back() ? uses->second.file
                                                     : uses->second.folder;
    if (number == 0) return std::nullopt;
    found = numbered(wanted, number);
  }
  return found;
}

// A step up after a step down could pass through another link.
bool stays_inside(std::string_view path, std::string_view target) {
  if (target.empty() || target.starts_with('/') || target.size() > longest_path) return false;
  auto depth = std::count(path.begin(), path.end(), '/');
  for (const std::string& step : split(target, '/')) {
    if (step == ".." && depth-- == 0) return false;
    if (step != ".." && step != "." && !step.empty()) depth = 0;
  }
  return true;
}

std::string MemberFolder::full_path(const std::string& path) const {
  return folder_ == "." ? (path == "-" ? "./-" : path) : join_path(folder_, path);
}

void MemberFolder::make_parents(const std::string& path) {
  const std::string parent = path.substr(0, path.rfind('/') + 1);
  if (parent == checked_parent_) return;
  make_folders(folder_);
  for (size_t end = parent.find('/'); end != parent.npos; end = parent.find('/', end + 1)) {
    const std::string full = full_path(parent.substr(0, end));
    const auto status = link_status(full);
    if (status && !S_ISDIR(status->st_mode))
      fail("{} is {}, so {} is not written", full, S_ISLNK(status->st_mode) ? "a link" : "no folder", path);
    if (!status) make_folders(full);
  }
  checked_parent_ = parent;
}

bool MemberFolder::is_ours(const std::string& full) const {
  const auto status = link_status(full);
  return status && written_.contains({status->st_dev, status->st_ino});
}

void MemberFolder::remember(const std::string& full) {
  if (const auto status = link_status(full)) written_.emplace(status->st_dev, status->st_ino);
}

std::string MemberFolder::prepare(const std::string& path) {
  make_parents(path);
  std::string full = full_path(path);
  const auto status = link_status(full);
  if (!status) return full;
  if (is_ours(full))
    fail("{} holds an earlier member, whose name this file system does not tell apart", full);
  if (!S_ISREG(status->st_mode) && !S_ISLNK(status->st_mode)) fail("{} exists, and is no file", full);
  if (!force_) fail("{} exists; --force replaces it", full);
  if (S_ISREG(status->st_mode) || !is_folder(full)) workspace_.check_output(full);
  return full;
}

void MemberFolder::write_file(const std::string& path, const Member& member,
                              const std::function<bool(const PieceSink&)>& fill) {
  StagedFile file(prepare(path), member.mode | S_IRUSR);
  media::ByteWriter bytes(file.descriptor(), file.path());
  off_t holes = 0;
  const bool is_kept = fill([&](std::string_view piece, uint64_t zeros_before) {
    if (zeros_before > 0) {
      bytes.flush();
      holes += static_cast<off_t>(zeros_before);
      const off_t size = static_cast<off_t>(bytes.offset()) + holes;
      if (ftruncate(file.descriptor(), size) != 0 || lseek(file.descriptor(), size, SEEK_SET) < 0)
        fail_errno("cannot write {}", file.path());
    }
    bytes.write(piece);
  });
  if (!is_kept) return;
  bytes.flush();
  file.commit(force_ ? Existing::replace : Existing::refuse);
  set_time(file.path(), member.modified);
  remember(file.path());
}

void MemberFolder::make_folder(const std::string& path, const Member& member) {
  if (path.empty()) return;
  make_parents(path + "/");
  if (member.modified) folder_dates_.emplace_back(path, *member.modified);
}

void MemberFolder::make_symlink(const std::string& path, const Member& member) {
  const std::string full = prepare(path);
  if (force_) unlink(full.c_str());
  if (symlink(member.link.c_str(), full.c_str()) != 0) fail_errno("cannot make the link {}", full);
  set_time(full, member.modified);
  remember(full);
}

bool MemberFolder::make_hardlink(const std::string& path, const std::string& target) {
  const std::string source = full_path(target);
  if (!is_ours(source) || read_link(source)) return false;
  const std::string full = prepare(path);
  if (force_) unlink(full.c_str());
  return link(source.c_str(), full.c_str()) == 0;
}

void MemberFolder::finish() {
  for (const auto& [path, time] : folder_dates_) set_time(full_path(path), time);
}

}  // namespace galaxy::workers::archives
