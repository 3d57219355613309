// Gives members their places under one folder, and puts them there. No place is outside it, behind a link, or
// another member's.
#pragma once

#include <set>
#include <unordered_map>

#include "workers/archives/member.h"
#include "workers/common/workspace.h"

namespace galaxy::workers::archives {

// Decides paths, relative to the folder, without touching the disk.
class MemberPaths {
 public:
  struct Place {
    std::string path;
    bool is_changed = false;   // To be harmless, or to fit.
    bool is_numbered = false;  // As an earlier member has the name.
  };

  Place assign(const Words& path, bool is_folder);
  // Where the latest file with that path was put.
  std::optional<std::string> find(const Words& path) const;

 private:
  struct Uses {
    uint32_t count = 0;   // The names NAME, NAME~2 and so on that have been tried.
    uint32_t folder = 0;  // Which of them is the folder, or the latest file; 0 for none.
    uint32_t file = 0;
    bool is_taken = false;
  };
  uint32_t take_number(const std::string& path);

  // By hashes, so that memory does not grow with the length of names.
  std::unordered_map<size_t, Uses> uses_;
};

// Whether following the link, which is at `path`, can never lead out of the folder.
bool stays_inside(std::string_view path, std::string_view target);

class MemberFolder {
 public:
  MemberFolder(std::string folder, const Workspace& workspace, bool force)
      : folder_(std::move(folder)), workspace_(workspace), force_(force) {}

  // `fill` writes the data, and returns whether the file is to be kept.
  void write_file(const std::string& path, const Member& member,
                  const std::function<bool(const PieceSink&)>& fill);
  void make_folder(const std::string& path, const Member& member);
  void make_symlink(const std::string& path, const Member& member);
  // False unless `target` was written by this run.
  bool make_hardlink(const std::string& path, const std::string& target);
  // Gives the folders their dates, which writing into them has changed.
  void finish();
  std::string full_path(const std::string& path) const;

 private:
  void make_parents(const std::string& path);
  std::string prepare(const std::string& path);
  bool is_ours(const std::string& full) const;
  void remember(const std::string& full);

  std::string folder_;
  const Workspace& workspace_;
  bool force_;
  std::string checked_parent_ = "/";
  std::set<std::pair<dev_t, ino_t>> written_;
  std::vector<std::pair<std::string, Time>> folder_dates_;
};

}  // namespace galaxy::workers::archives
