// A control group in which the kernel holds one job to its memory limit.
#pragma once

#include <sys/types.h>

#include "base/program.h"

namespace galaxy {

class MemoryCgroup {
 public:
  // Below `parent`; or, if that is empty, beside this process's own group, where that is delegated to the
  // user. Where neither can be done the object is false, and the job has to be watched instead.
  MemoryCgroup(const std::string& parent, const std::string& name, int64_t limit);
  MemoryCgroup(const MemoryCgroup&) = delete;
  ~MemoryCgroup();

  static std::string name_for(const std::string& token) { return "galaxy-" + token; }
  static bool holds(const std::string& name, pid_t process);

  explicit operator bool() const { return !folder_.empty(); }
  // Why the `parent` that was named could not be used, if so.
  const std::string& fault() const { return fault_; }
  // A command that joins the group and becomes `words`.
  Words enclose(const Words& words) const;
  bool has_killed() const;

 private:
  std::string prepare(int64_t limit) const;

  std::string folder_, fault_;
};

}  // namespace galaxy
