#include "base/descriptor.h"

#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <charconv>

#include "base/error.h"
#include "base/system_calls.h"

namespace galaxy {

void Descriptor::reset(int number) {
  const int saved = errno;
  if (number_ >= 0) close(number_);
  number_ = number;
  errno = saved;
}

Descriptor try_open_file(const std::string& path, int flags, mode_t mode) {
  if (path.find('\0') != std::string::npos) {
    errno = EINVAL;
    return {};
  }
  return Descriptor(
      static_cast<int>(TEMP_FAILURE_RETRY(open(path.c_str(), flags | O_CLOEXEC | O_NOCTTY, mode))));
}

Descriptor open_file(const std::string& path, int flags, mode_t mode) {
  Descriptor file = try_open_file(path, flags, mode);
  if (!file) fail_errno("cannot {} {}", (flags & O_ACCMODE) == O_RDONLY ? "read" : "write", path);
  return file;
}

Descriptor memory_file(std::string_view content) {
  Descriptor file(memfd_create("galaxy", MFD_CLOEXEC));
  if (!file) fail_errno("cannot make a file in memory");
  write_all(file.get(), content, "a file in memory");
  lseek(file.get(), 0, SEEK_SET);
  return file;
}

Pipe make_pipe() {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) fail_errno("cannot make a pipe");
  return {Descriptor(ends[0]), Descriptor(ends[1])};
}

bool close_descriptors_from(int first) {
  if (syscall(SYS_close_range, first, ~0U, 0) == 0) return true;
  close(first);  // So that there is a number to spare.
  const Descriptor folder(open("/proc/self/fd", O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!folder) return false;
  visit_names(folder.get(), [&](std::string_view name) {
    int number = -1;
    std::from_chars(name.data(), name.data() + name.size(), number);
    if (number >= first && number != folder.get()) close(number);
  });
  return true;
}

void set_nonblocking(int descriptor) {
  fcntl(descriptor, F_SETFL, fcntl(descriptor, F_GETFL) | O_NONBLOCK);
}

size_t read_some(int descriptor, void* buffer, size_t size, std::string_view name) {
  const ssize_t count = TEMP_FAILURE_RETRY(read(descriptor, buffer, size));
  if (count < 0) fail_errno("cannot read {}", name);
  return static_cast<size_t>(count);
}

size_t read_fully(int descriptor, void* buffer, size_t size, std::string_view name) {
  size_t done = 0;
  while (done < size) {
    const size_t count = read_some(descriptor, static_cast<char*>(buffer) + done, size - done, name);
    if (count == 0) break;
    done += count;
  }
  return done;
}

std::string read_rest(int descriptor, size_t limit, std::string_view name) {
  std::string content;
  std::array<char, 16384> buffer;
  while (const size_t count = read_some(descriptor, buffer.data(), buffer.size(), name)) {
    if (count > limit - content.size()) fail("{} is larger than the limit of {} bytes", name, limit);
    content.append(buffer.data(), count);
  }
  return content;
}

void write_all(int descriptor, std::string_view bytes, std::string_view name) {
  while (!bytes.empty()) {
    const ssize_t count = TEMP_FAILURE_RETRY(write(descriptor, bytes.data(), bytes.size()));
    if (count < 0) fail_errno("cannot write {}", name);
    bytes.remove_prefix(static_cast<size_t>(count));
  }
}

void sync_file(int descriptor, std::string_view name) {
  // EINVAL: a pipe or a device, which has nothing to sync.
  if (fsync(descriptor) != 0 && errno != EINVAL) fail_errno("cannot write {}", name);
}

}  // namespace galaxy
