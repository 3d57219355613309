// The bash that computes the value of an @ANSWER or a @SECRET, while the job's own waits for its program.
#pragma once

#include <string>
#include <utility>

#include "base/descriptor.h"

namespace galaxy {

class Expander {
 public:
  // The bash writes an exit status, a blank, the value and a NUL to `results`.
  Expander(Descriptor results, Descriptor errors);

  int descriptor() const { return results_.get(); }
  // Takes what has come. Returns whether that is all.
  bool read();
  // The exit status and the value.
  std::pair<int, std::string> result() const;
  // The start of what it wrote to standard error.
  std::string errors() const;

 private:
  Descriptor results_, errors_;
  std::string received_;
};

}  // namespace galaxy
