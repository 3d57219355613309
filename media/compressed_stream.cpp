#include "media/compressed_stream.h"

#include <array>

#include "media/codecs.h"

namespace galaxy::media {
namespace {

constexpr int most_layers = 4;
using Buffer = std::array<char, 32 << 10>;

}  // namespace

Decompressor::Decompressor(ByteReader input, StreamCompression method)
    : input_(std::move(input)), method_(method) {}

Decompressor::~Decompressor() = default;

// Zeros may follow a stream, as they do where it has been on a tape.
bool Decompressor::start_stream() {
  while (input_.peek(1).starts_with('\0'))
    input_.skip(std::min(input_.buffered().find_first_not_of('\0'), input_.buffered().size()));
  if (input_.buffered().empty()) return false;
  codec_ = Codec::make(method_, Codec::Direction::decompress);
  return true;
}

size_t Decompressor::read(char* buffer, size_t size) {
  std::span<char> out(buffer, size);
  while (out.size() == size && damage_.empty() && (codec_ || start_stream())) {
    const bool at_end = input_.peek(1).empty();
    std::string_view in = input_.buffered();
    std::string fault;
    try {
      if (codec_->step(in, out, false)) codec_.reset();
      if (codec_ && at_end && out.size() == size) fault = "is cut short";
    } catch (const Error& error) {
      fault = format("is damaged: {}", error.what());
    }
    input_.skip(input_.buffered().size() - in.size());
    if (!fault.empty())
      damage_ = format("{}: near byte {}: the {} stream {}", input_.name(), input_.offset(), name_of(method_),
                       fault);
  }
  if (out.size() == size && !damage_.empty()) throw DamagedImage(damage_);
  return size - out.size();
}

void Decompressor::verify() {
  for (Buffer buffer; read(buffer.data(), buffer.size()) > 0;) {
  }
}

ByteReader unpacked(ByteReader input, size_t buffer_size, std::shared_ptr<Decompressor>* decompressor) {
  for (int layer = 0; const auto method = recognise_compression(input); ++layer) {
    const std::string name = input.name();
    if (layer == most_layers) fail("{} is compressed more than {} times over", name, most_layers);
    const auto stream = std::make_shared<Decompressor>(std::move(input), *method);
    if (decompressor != nullptr) *decompressor = stream;
    input = ByteReader([stream](char* buffer, size_t size) { return stream->read(buffer, size); }, name,
                       buffer_size);
  }
  return input;
}

std::string unpacked(std::string bytes, const std::string& name, size_t limit) {
  if (!recognise_compression(bytes)) return bytes;
  std::string plain;
  for (ByteReader input = unpacked(ByteReader(bytes, name)); !input.peek(1).empty();
       input.skip(input.buffered().size())) {
    plain += input.buffered();
    if (plain.size() > limit) fail("{} unpacks to more than the limit of {} bytes", name, limit);
  }
  return plain;
}

Compressor::Compressor(StreamCompression method, ByteSink sink) : method_(method), sink_(std::move(sink)) {}

Compressor::~Compressor() = default;

void Compressor::run(std::string_view bytes, bool last) {
  Buffer buffer;
  for (bool ended = false; last ? !ended : !bytes.empty();) {
    std::span<char> out(buffer);
    ended = codec_->step(bytes, out, last);
    sink_({buffer.data(), buffer.size() - out.size()});
  }
}

void Compressor::write(std::string_view bytes) {
  if (bytes.empty()) return;
  if (!std::exchange(started_, true) && recognise_compression(bytes) != method_)
    codec_ = Codec::make(method_, Codec::Direction::compress);
  codec_ ? run(bytes, false) : sink_(bytes);
}

void Compressor::finish() {
  if (!std::exchange(started_, true)) codec_ = Codec::make(method_, Codec::Direction::compress);
  if (codec_) run({}, true);
  codec_.reset();
}

}  // namespace galaxy::media
