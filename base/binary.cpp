#include "base/binary.h"

#include <algorithm>

#include "base/error.h"
#include "base/strings.h"
#include "base/text_reader.h"

namespace galaxy {
namespace {

bool is_unusual_control(char c) {
  constexpr std::string_view usual = "\a\b\t\n\v\f\r\x10\x11\x12\x13\x14\x1b";
  return c != '\0' && is_control(c) && usual.find(c) == std::string_view::npos;
}

}  // namespace

bool looks_binary(std::string_view sample) {
  if (sample.starts_with("%PDF-")) return true;
  std::string text;
  try {
    text = decode_text(sample, "the sample");
  } catch (const Error&) {
    return true;
  }
  // The zero bytes of UTF-16 are gone by now.
  const size_t nuls = std::count(text.begin(), text.end(), '\0');
  const size_t controls = std::count_if(text.begin(), text.end(), is_unusual_control);
  constexpr size_t few = 8;
  if (nuls > 0 && controls > 0 && !is_utf8(utf8_prefix(sample, binary_sample_size - 4))) return true;
  return (controls >= few && controls * 25 > text.size()) || (nuls >= few && nuls * 3 > text.size());
}

}  // namespace galaxy
