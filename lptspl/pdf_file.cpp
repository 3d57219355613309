#include "lptspl/pdf_file.h"

#include <zlib.h>

#include <cstdint>
#include <stdexcept>
#include <utility>

#include "base/format.h"

namespace galaxy {

PdfFile::PdfFile() : bytes_("%PDF-1.4\n%\xe2\xe3\xcf\xd3\n") {}

size_t PdfFile::reserve() {
  offsets_.push_back(0);
  return offsets_.size();
}

void PdfFile::write(size_t number, std::string_view object) {
  offsets_[number - 1] = taken_ + bytes_.size();
  bytes_ += format("{} 0 obj\n{}\nendobj\n", number, object);
}

size_t PdfFile::add(std::string_view object) {
  const size_t number = reserve();
  write(number, object);
  return number;
}

size_t PdfFile::add_stream(std::string_view deflated, std::string_view entries) {
  return add(format("<</Length {}/Filter/FlateDecode{}>>\nstream\n{}\nendstream", deflated.size(), entries,
                    deflated));
}

void PdfFile::finish(size_t catalog, size_t information) {
  const size_t table = taken_ + bytes_.size();
  bytes_ += format("xref\n0 {}\n0000000000 65535 f \n", offsets_.size() + 1);
  for (const size_t offset : offsets_) bytes_ += format("{:010} 00000 n \n", offset);
  bytes_ += format("trailer\n<</Size {}/Root {} 0 R/Info {} 0 R>>\nstartxref\n{}\n%%EOF\n",
                   offsets_.size() + 1, catalog, information, table);
}

std::string PdfFile::take() {
  taken_ += bytes_.size();
  return std::exchange(bytes_, {});
}

std::string deflated(std::string_view bytes) {
  // Setting one up costs as much as packing a page.
  struct Deflater : z_stream {
    Deflater() : z_stream{} {
      constexpr int level = 3;
      if (deflateInit(this, level) != Z_OK) throw std::bad_alloc();
    }
    ~Deflater() { deflateEnd(this); }
  };
  thread_local Deflater stream;
  deflateReset(&stream);
  std::string packed(deflateBound(&stream, bytes.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));
  stream.avail_in = static_cast<uInt>(bytes.size());
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = static_cast<uInt>(packed.size());
  if (deflate(&stream, Z_FINISH) != Z_STREAM_END) throw std::logic_error("zlib passed its own bound");
  packed.resize(stream.total_out);
  return packed;
}

std::string utf16_digits(char32_t character) {
  const uint32_t code = character;
  if (code < 0x10000) return format("{:04X}", code);
  return format("{:04X}{:04X}", 0xd800 + ((code - 0x10000) >> 10), 0xdc00 + (code & 0x3ff));
}

}  // namespace galaxy
