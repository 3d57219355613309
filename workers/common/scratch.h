#pragma once

#include <string>
#include <string_view>

#include "base/staged_file.h"
#include "media/byte_stream.h"

namespace galaxy::workers {

// A file under $TMPDIR that has no name, so that not even kill -9 leaves it behind.
class ScratchFile {
 public:
  ScratchFile();

  media::ByteWriter& bytes() { return bytes_; }
  // Flushes, and gives a path at which this process can read the file.
  std::string path();

 private:
  StagedFile file_;
  media::ByteWriter bytes_;
};

// For files that need a name: a private folder under $TMPDIR, made on first use and removed with all that it
// holds.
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
