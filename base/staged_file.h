#pragma once

#include <string>
#include <string_view>

#include "base/descriptor.h"

namespace galaxy {

enum class Existing { refuse, replace };

// A file that appears at its path whole or not at all. Until commit() it has no name, so that not even
// kill -9 leaves a part behind; on a file system without O_TMPFILE it has a hidden one.
class StagedFile {
 public:
  explicit StagedFile(std::string path, mode_t mode = 0666);
  StagedFile(StagedFile&& other) noexcept;
  StagedFile& operator=(StagedFile&&) = delete;
  ~StagedFile();

  const std::string& path() const { return path_; }
  // Open for reading too.
  int descriptor() const { return file_.get(); }
  // Not buffered.
  void write(std::string_view bytes);
  // Syncs the content, gives it its name, and syncs the folder.
  void commit(Existing existing);

 private:
  std::string path_;
  std::string hidden_path_;
  Descriptor file_;
};

}  // namespace galaxy
