#include "protocol/output_files.h"

#include "base/path.h"

namespace galaxy {

std::string file_of_member(std::string path, int64_t index) {
  if (path.empty() || path == "/dev/null") return path;
  return path.insert(path.size() - file_extension(path).size(), format(".{}", index));
}

std::string error_file_of(const Batch& batch) {
  const std::string& path = batch.job.error_file;
  return batch.member.array == RequestId::none ? path : file_of_member(path, batch.member.index);
}

}  // namespace galaxy
