// File descriptors. A `name` parameter is what an error calls the file.
#pragma once

#include <fcntl.h>
#include <sys/types.h>

#include <string>
#include <string_view>
#include <utility>

namespace galaxy {

class Descriptor {
 public:
  Descriptor() = default;
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(other.release()) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    reset(other.release());
    return *this;
  }
  ~Descriptor() { reset(); }

  int get() const { return number_; }
  explicit operator bool() const { return number_ >= 0; }
  int release() { return std::exchange(number_, -1); }
  void reset(int number = -1);

 private:
  int number_ = -1;
};

struct Pipe {
  Descriptor read_end;
  Descriptor write_end;
};

// Every descriptor made here closes on exec.
Descriptor open_file(const std::string& path, int flags = O_RDONLY, mode_t mode = 0666);
// Empty on failure, with errno set.
Descriptor try_open_file(const std::string& path, int flags = O_RDONLY, mode_t mode = 0666);
// A file without a name that holds `content`, positioned at its start.
Descriptor memory_file(std::string_view content = {});
Pipe make_pipe();
void set_nonblocking(int descriptor);
// It allocates nothing, so may follow a vfork(). False, with errno set, if some may be left open.
bool close_descriptors_from(int first);

// One read. Returns 0 only at the end of the file.
size_t read_some(int descriptor, void* buffer, size_t size, std::string_view name);
// Returns less than `size` only at the end of the file.
size_t read_fully(int descriptor, void* buffer, size_t size, std::string_view name);
// Fails if more than `limit` bytes remain.
std::string read_rest(int descriptor, size_t limit, std::string_view name);
void write_all(int descriptor, std::string_view bytes, std::string_view name);
void sync_file(int descriptor, std::string_view name);

}  // namespace galaxy
