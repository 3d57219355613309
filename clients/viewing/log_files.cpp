#include "clients/viewing/log_files.h"

#include <unistd.h>

#include <algorithm>

namespace galaxy {
namespace {

constexpr int64_t piece_size = 65536;

}  // namespace

int64_t first_offset(const Descriptor& file, const LogFile& log, std::optional<int64_t> lines) {
  const int64_t size = lseek(file.get(), 0, SEEK_END);
  // A file that is shorter than that has been emptied since.
  const int64_t start = size < log.start.value_or(0) ? 0 : log.start.value_or(0);
  const int64_t end = std::max(start, std::min(size, log.end.value_or(size)));
  if (!lines) return start;
  char piece[piece_size];
  for (int64_t after = end; after > start && *lines > 0;) {
    const int64_t from = std::max(start, after - piece_size);
    if (pread(file.get(), piece, after - from, from) != after - from) break;
    for (; after > from; --after) {
      if (piece[after - from - 1] == '\n' && after != end && --*lines == 0) return after;
    }
  }
  return *lines == 0 ? end : start;
}

int64_t read_part(const Descriptor& file, const LogFile& log, int64_t offset,
                  const std::function<void(std::string_view)>& take) {
  // A job may write faster than this reads.
  const int64_t end = log.end.value_or(lseek(file.get(), 0, SEEK_END));
  char piece[piece_size];
  while (offset < end) {
    const ssize_t count = pread(file.get(), piece, std::min(end - offset, piece_size), offset);
    if (count <= 0) break;
    take({piece, static_cast<size_t>(count)});
    offset += count;
  }
  return offset;
}

}  // namespace galaxy
