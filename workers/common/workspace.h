// A worker's files. An input is never altered, and an output appears whole or not at all.
#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "base/arguments.h"
#include "base/staged_file.h"
#include "media/byte_stream.h"

namespace galaxy::workers {

inline constexpr Option force_option{"force", "", "Replace outputs that exist", 'f'};
inline constexpr Option json_option{"json", "", "Report in JSON"};

// Without commit() nothing appears. "-", a pipe or a device is written as it comes.
class Output {
 public:
  Output(const std::string& path, Existing existing, size_t buffer_size);

  const std::string& path() const { return path_; }
  media::ByteWriter& bytes() { return bytes_; }
  void sync();
  // What sync() has stored, from the start and past the kernel's cache.
  media::ByteReader read_back();
  void commit();
  // Gives the space back at once.
  void discard();

 private:
  friend class Workspace;
  int open();

  std::string path_;
  Existing existing_;
  std::optional<StagedFile> staged_;
  Descriptor stream_;
  media::ByteWriter bytes_;
};

class Workspace {
 public:
  explicit Workspace(bool force);
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;
  ~Workspace();

  // Declares an input that will be read later, so that no output can take its place.
  void protect(const std::string& path);
  media::ByteReader read(const std::string& path, size_t buffer_size = media::default_buffer_size);
  // Throws what create() would.
  void check_output(const std::string& path) const;
  // Refuses an input, another output, and without --force any file that exists.
  Output& create(const std::string& path, size_t buffer_size = media::default_buffer_size);
  // For a file that the user asked to update. It may be an input.
  Output& update(const std::string& path);
  // Syncs all outputs before it names any, so that a full disk leaves none.
  void commit();

 private:
  bool force_;
  std::vector<std::string> inputs_;
  std::deque<Output> outputs_;
};

}  // namespace galaxy::workers
