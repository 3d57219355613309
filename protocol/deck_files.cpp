#include "protocol/deck_files.h"

#include <sys/xattr.h>

#include "base/staged_file.h"
#include "base/strings.h"

namespace galaxy {
namespace {

constexpr const char* order_attribute = "user.galaxy.read";

}  // namespace

void write_named_file(const std::string& path, std::string_view content, const ReadingOrder& order) {
  StagedFile file(path);
  file.write(content);
  std::string mark;
  for (const int64_t number : order) mark += format("{} ", number);
  fsetxattr(file.descriptor(), order_attribute, mark.data(), mark.size(), 0);
  file.commit(Existing::replace);
}

ReadingOrder reading_order_of(const std::string& path) {
  char mark[100];
  const ssize_t size = lgetxattr(path.c_str(), order_attribute, mark, sizeof mark);
  ReadingOrder order;
  for (const std::string& word : split_words(std::string_view(mark, std::max<ssize_t>(size, 0))))
    order.push_back(parse_integer(word).value_or(0));
  return order;
}

}  // namespace galaxy
