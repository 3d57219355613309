// --log-limit: a pipe whose beginning and end reach a file, and whose middle is left out.
#pragma once

#include <thread>

#include "base/descriptor.h"

namespace galaxy {

// It copies in a thread, as the runner itself writes a control file's log.
class LimitedOutput {
 public:
  // With a `limit` of 0 it stands aside, and descriptor() is `file`.
  LimitedOutput(int file, std::string name, int64_t limit);
  LimitedOutput(const LimitedOutput&) = delete;
  ~LimitedOutput() { stop(); }

  int descriptor() const { return limit_ > 0 ? pipe_.write_end.get() : file_; }
  // Once nothing writes any more. Returns a remark if something was left out. Throws Error if the file could
  // not be written.
  std::string finish();

 private:
  void copy();
  void take(std::string_view bytes);
  void stop();

  int file_;
  std::string name_;
  int64_t limit_;
  size_t end_size_;  // How much of the end is kept.
  size_t room_;      // For what is still written at once.
  Pipe pipe_, stop_;
  std::string end_, fault_;
  int64_t held_back_ = 0;
  std::thread thread_;
};

}  // namespace galaxy
