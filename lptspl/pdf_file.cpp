#include "lptspl/pdf_file.h"

#include <zlib.h>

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
  constexpr int level = 4;
  uLongf size = compressBound(bytes.size());
  std::string packed(size, '\0');
  if (compress2(reinterpret_cast<Bytef*>(packed.data()), &size, reinterpret_cast<const Bytef*>(bytes.data()),
                bytes.size(), level) != Z_OK) {
    throw std::bad_alloc();
  }
  packed.resize(size);
  return packed;
}

std::string utf16_digits(char32_t character) {
  const uint32_t code = character;
  if (code < 0x10000) return format("{:04X}", code);
  return format("{:04X}{:04X}", 0xd800 + ((code - 0x10000) >> 10), 0xdc00 + (code & 0x3ff));
}

}  // namespace galaxy
