// How characters are coded in a PDF. ASCII takes one byte, in the font /A. Any other character takes the low
// two bytes of its code point, in the font /P0, /P1... of its Unicode plane. So a page can be coded without
// knowing what the other pages hold.
#pragma once

#include <set>
#include <string>

#include "lptspl/font.h"
#include "lptspl/pdf_file.h"

namespace galaxy {

// Embeds ASCII and `others`. Returns the entries of the /Font resource dictionary.
std::string embed_fonts(PdfFile& pdf, const Font& font, const std::set<char32_t>& others);

}  // namespace galaxy
