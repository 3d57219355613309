// How characters are coded in a PDF. ASCII takes one byte, in the font /A. Any other character takes the low
// two bytes of its code point, in a font /P0, /P1... for its Unicode plane and its typeface. So a page can be
// coded without knowing what the other pages hold.
#pragma once

#include <optional>
#include <set>
#include <string>

#include "config/printers.h"
#include "lptspl/font.h"
#include "lptspl/pdf_file.h"

namespace galaxy {

class PdfFonts {
 public:
  explicit PdfFonts(const FormsConfig& forms);

  const Font& main() const { return main_; }
  // The number after /P for a character beyond ASCII.
  int number_for(char32_t character);
  // Embeds ASCII and `others`. Returns the entries of the /Font resource dictionary.
  std::string embed(PdfFile& pdf, const std::set<char32_t>& others);

 private:
  bool needs_fallback(char32_t character);

  const FormsConfig& forms_;
  std::string main_file_;
  Font main_;
  std::optional<Font> fallback_;  // Loaded when it is first wanted.
  bool fallback_sought_ = false;
};

}  // namespace galaxy
