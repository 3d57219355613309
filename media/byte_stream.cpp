#include "media/byte_stream.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>

#include "base/error.h"

namespace galaxy::media {

ByteReader ByteReader::open(const std::string& path, size_t buffer_size) {
  if (path == "-") return {STDIN_FILENO, "standard input", buffer_size};
  Descriptor file = open_file(path);
  ByteReader reader(file.get(), path, buffer_size);
  reader.owned_ = std::move(file);
  return reader;
}

ByteReader::ByteReader(int descriptor, const std::string& name, size_t buffer_size)
    : ByteReader(
          [descriptor, name](char* buffer, size_t size) { return read_some(descriptor, buffer, size, name); },
          name, buffer_size) {
  descriptor_ = descriptor;
  struct stat status {};
  if (fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode)) size_ = status.st_size;
}

ByteReader::ByteReader(ByteSource source, std::string name, size_t buffer_size)
    : name_(std::move(name)), source_(std::move(source)), usual_capacity_(buffer_size) {}

ByteReader::ByteReader(std::string_view bytes, std::string name)
    : name_(std::move(name)), unread_(bytes), size_(bytes.size()) {}

void ByteReader::move_to_buffer_of(size_t capacity) {
  std::unique_ptr<char[]> fresh;
  if (capacity != capacity_) fresh = std::make_unique_for_overwrite<char[]>(capacity);
  char* start = fresh ? fresh.get() : buffer_.get();
  if (!unread_.empty() && unread_.data() != start) std::memmove(start, unread_.data(), unread_.size());
  unread_ = {start, unread_.size()};
  if (fresh) buffer_ = std::move(fresh);
  capacity_ = capacity;
}

void ByteReader::fill(size_t count) {
  while (source_ && unread_.size() < count) {
    size_t capacity = std::max(capacity_, usual_capacity_);
    if (unread_.size() == capacity) capacity = std::min(capacity * 4, count + usual_capacity_);
    move_to_buffer_of(capacity);
    const size_t held = unread_.size();
    const size_t wanted = std::min(capacity_ - held, std::max(count - held, usual_capacity_));
    size_t got = 0;
    try {
      got = source_(buffer_.get() + held, wanted);
    } catch (const DamagedImage& damage) {
      damage_ = damage.what();
    }
    unread_ = {buffer_.get(), held + got};
    if (got == 0) source_ = nullptr;
    if (watcher_ != nullptr) watcher_(got);
  }
  if (unread_.empty() && !damage_.empty()) throw DamagedImage(damage_);
}

TextReader ByteReader::lines() {
  peek(65536);
  if (!damage_.empty()) throw DamagedImage(damage_);
  return {unread_, source_, name_};
}

std::string ByteReader::bytes_at(uint64_t offset, size_t count) const {
  const uint64_t ahead = std::min<uint64_t>(offset - offset_, unread_.size());
  if (ahead + count <= unread_.size() || !source_ || !size_) return std::string(unread_.substr(ahead, count));
  std::string bytes(count, '\0');
  const ssize_t got = pread(descriptor_, bytes.data(), count, static_cast<off_t>(offset));
  if (got < 0) fail_errno("cannot read {}", name_);
  bytes.resize(got);
  return bytes;
}

void ByteReader::trim() {
  if (capacity_ > 4 * usual_capacity_ && unread_.size() <= usual_capacity_)
    move_to_buffer_of(usual_capacity_);
}

ByteWriter::ByteWriter(ByteSink sink, std::string name, size_t buffer_size)
    : name_(std::move(name)),
      sink_(std::move(sink)),
      capacity_(buffer_size),
      buffer_(std::make_unique_for_overwrite<char[]>(buffer_size)) {}

ByteWriter::ByteWriter(int descriptor, const std::string& name, size_t buffer_size)
    : ByteWriter([descriptor, name](std::string_view bytes) { write_all(descriptor, bytes, name); }, name,
                 buffer_size) {}

ByteWriter::ByteWriter(std::string& memory, std::string name)
    : ByteWriter([&memory](std::string_view bytes) { memory.append(bytes); }, std::move(name)) {}

void ByteWriter::deliver(std::string_view bytes) {
  sink_(bytes);
  flushed_ += bytes.size();
}

void ByteWriter::flush() {
  deliver({buffer_.get(), std::exchange(used_, 0)});
}

void ByteWriter::write_past_buffer(std::string_view bytes) {
  // Whole buffers keep the writes aligned to pages, which the kernel copies faster.
  const size_t first = capacity_ - used_;
  write(bytes.substr(0, first));
  flush();
  bytes.remove_prefix(first);
  const size_t direct = bytes.size() - bytes.size() % capacity_;
  deliver(bytes.substr(0, direct));
  write(bytes.substr(direct));
}

void ByteWriter::make_room(size_t count) {
  flush();
  if (count <= capacity_) return;
  buffer_ = std::make_unique_for_overwrite<char[]>(count);
  capacity_ = count;
}

}  // namespace galaxy::media
