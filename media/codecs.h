// The four compression libraries behind one interface, for compressed_stream.cpp.
#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "media/recognition.h"

namespace galaxy::media {

class Codec {
 public:
  enum class Direction { compress, decompress };
  static std::unique_ptr<Codec> make(StreamCompression method, Direction direction);

  Codec() = default;
  Codec(const Codec&) = delete;
  Codec& operator=(const Codec&) = delete;
  virtual ~Codec() = default;

  // Takes from the front of `in`, and fills the front of `out`; both shrink, even when it throws an Error
  // with the cause. `last` tells a compressor that no more will come. Returns whether the stream has ended.
  virtual bool step(std::string_view& in, std::span<char>& out, bool last) = 0;
};

}  // namespace galaxy::media
