// Signals as something to read, for a process that waits in poll().
#pragma once

#include <csignal>
#include <initializer_list>
#include <optional>

#include "base/descriptor.h"

namespace galaxy {

class SignalReader {
 public:
  // Reads none.
  SignalReader() = default;
  // Blocks `signals` for good, so that they arrive only here. Make it before any thread, as a thread that
  // does not block them would take them.
  SignalReader(std::initializer_list<int> signals);

  // Readable while a signal waits.
  int descriptor() const { return descriptor_.get(); }
  // Takes one that has arrived, without waiting.
  std::optional<int> next() const;

 private:
  Descriptor descriptor_;
};

}  // namespace galaxy
