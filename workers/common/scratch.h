#pragma once

#include <string>
#include <string_view>

namespace galaxy::workers {

// A private folder under $TMPDIR, made on first use and removed with all that it holds.
class Scratch {
 public:
  Scratch() = default;
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  // A path that no earlier call has given, ending in `name`.
  std::string new_path(std::string_view name);

 private:
  std::string folder_;
  int count_ = 0;
};

}  // namespace galaxy::workers
