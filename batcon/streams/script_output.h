// All that a shell script prints, collected without blocking.
#pragma once

#include <optional>

#include "base/descriptor.h"
#include "base/program.h"

namespace galaxy {

class ScriptOutput {
 public:
  // Starts it. The caller ignores SIGCHLD, so nobody need wait for it.
  ScriptOutput(const char* script, const Words& arguments, std::optional<Words> environment = {});

  int descriptor() const { return output_.get(); }
  // Its output and errors together. Nothing until it has ended.
  std::optional<std::string> read();

 private:
  Descriptor output_;
  std::string text_;
};

}  // namespace galaxy
