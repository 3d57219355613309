#pragma once

#include <string>
#include <string_view>

#include "base/error.h"

namespace galaxy::testing {

// An empty folder that is removed with all that it holds.
class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  const std::string& path() const { return path_; }
  std::string operator/(std::string_view name) const;
  // Returns the new file's path.
  std::string write(std::string_view name, std::string_view content) const;

 private:
  std::string path_;
};

// The message of the Error that `action` throws, or "no error".
template <class Action>
std::string error_of(Action action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

}  // namespace galaxy::testing
