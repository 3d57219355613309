// Which attempts have been handed to a runner, in a file that outlasts BATCON and is outside the users'
// folders.
//
// A job can remove its own journal. Without this, the next BATCON would take it for one that never began.
// The file is not synced, as after a reboot every attempt without an outcome counts as begun.
#pragma once

#include <map>
#include <set>

#include "base/descriptor.h"
#include "base/program.h"

namespace galaxy {

class HandOvers {
 public:
  explicit HandOvers(std::string path);

  bool contains(const std::string& token) const { return slots_.contains(token); }
  // Throws Error if it cannot be written.
  void add(const std::string& token);
  void remove(const std::string& token);
  void keep_only(const std::set<std::string>& tokens);

 private:
  std::string path_;
  Descriptor file_;
  std::map<std::string, size_t> slots_;
  std::vector<size_t> free_slots_;
};

}  // namespace galaxy
