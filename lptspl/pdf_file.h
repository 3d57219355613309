// The syntax of a PDF file: numbered objects and their cross-reference table, written in one pass.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace galaxy {

class PdfFile {
 public:
  PdfFile();

  // A number for an object that others refer to before it is written.
  size_t reserve();
  void write(size_t number, std::string_view object);
  // These return the new object's number.
  size_t add(std::string_view object);
  size_t add_stream(std::string_view deflated, std::string_view entries = "");
  void finish(size_t catalog, size_t information);

  // The bytes made since the last call.
  std::string take();

 private:
  std::string bytes_;
  size_t taken_ = 0;
  std::vector<size_t> offsets_;
};

std::string deflated(std::string_view bytes);
// The digits of a hexadecimal string in UTF-16.
std::string utf16_digits(char32_t character);

}  // namespace galaxy
