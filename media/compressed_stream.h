// gzip, bzip2, xz and zstd, as streams. Whatever uses these loads their four libraries.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "media/recognition.h"

namespace galaxy::media {

class Codec;

// Reads one compressed stream, or several in a row.
class Decompressor {
 public:
  Decompressor(ByteReader input, StreamCompression method);
  ~Decompressor();

  // Returns 0 only at the end. Throws DamagedImage, after it has given all that comes before the damage.
  size_t read(char* buffer, size_t size);
  // Reads on to the end, since only the checksum there proves what was read before.
  void verify();

 private:
  bool start_stream();

  ByteReader input_;
  StreamCompression method_;
  std::unique_ptr<Codec> codec_;
  std::string damage_;
};

// `input` itself if it is not compressed. `decompressor` gets the outermost one, or else is left alone.
ByteReader unpacked(ByteReader input, size_t buffer_size = default_buffer_size,
                    std::shared_ptr<Decompressor>* decompressor = nullptr);
// The same in memory. Throws an Error for more than `limit` bytes.
std::string unpacked(std::string bytes, const std::string& name, size_t limit);

// Data that starts as a stream of `method` is compressed already, and passes as it is.
class Compressor {
 public:
  Compressor(StreamCompression method, ByteSink sink);
  ~Compressor();

  void write(std::string_view bytes);
  // Ends the stream, and gives back its memory. Further calls do nothing.
  void finish();

 private:
  void run(std::string_view bytes, bool last);

  StreamCompression method_;
  ByteSink sink_;
  std::unique_ptr<Codec> codec_;
  bool started_ = false;
};

}  // namespace galaxy::media
