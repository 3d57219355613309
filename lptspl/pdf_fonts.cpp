#include "lptspl/pdf_fonts.h"

#include <map>
#include <vector>

#include "base/format.h"
#include "lptspl/page.h"

namespace galaxy {
namespace {

constexpr std::string_view font_name = "/GALAXY+LinePrinter";

uint32_t code_of(char32_t character) {
  return character & 0xffff;
}

// What makes the text searchable.
std::string unicode_map(const std::vector<char32_t>& characters) {
  std::string map =
      "/CIDInit /ProcSet findresource begin 12 dict begin begincmap\n"
      "/CIDSystemInfo <</Registry (Adobe) /Ordering (UCS) /Supplement 0>> def\n"
      "/CMapName /Adobe-Identity-UCS def /CMapType 2 def\n"
      "1 begincodespacerange <0000> <FFFF> endcodespacerange\n";
  for (const char32_t character : characters) {
    map += format("1 beginbfchar <{:04X}> <{}> endbfchar\n", code_of(character), utf16_digits(character));
  }
  return map + "endcmap CMapName currentdict /CMap defineresource pop end end";
}

size_t add_plane(PdfFile& pdf, const Font& font, size_t descriptor, double advance,
                 const std::vector<char32_t>& characters) {
  std::string glyphs(size_t{2} * (code_of(characters.back()) + 1), '\0');
  std::string widths;
  for (const char32_t character : characters) {
    const size_t code = code_of(character);
    glyphs[2 * code] = static_cast<char>(font.glyph(character) >> 8);
    glyphs[2 * code + 1] = static_cast<char>(font.glyph(character));
    widths += format("{}[{:.0f}]\n", code, cells_of(character) == 2 ? 2 * advance : advance);
  }
  const size_t glyph_map = pdf.add_stream(deflated(glyphs));
  const size_t text_map = pdf.add_stream(deflated(unicode_map(characters)));
  const size_t descendant =
      pdf.add(format("<</Type/Font/Subtype/CIDFontType2/BaseFont{}/FontDescriptor {} 0 R/CIDToGIDMap {} 0 R"
                     "/CIDSystemInfo<</Registry(Adobe)/Ordering(Identity)/Supplement 0>>/W[{}]>>",
                     font_name, descriptor, glyph_map, widths));
  return pdf.add(format(
      "<</Type/Font/Subtype/Type0/BaseFont{}/Encoding/Identity-H/DescendantFonts[{} 0 R]/ToUnicode {} 0 R>>",
      font_name, descendant, text_map));
}

}  // namespace

std::string embed_fonts(PdfFile& pdf, const Font& font, const std::set<char32_t>& others) {
  std::set<char32_t> characters = others;
  std::string widths;
  for (char32_t character = U' '; character <= U'~'; ++character) {
    characters.insert(character);
    widths += format("{:.0f} ", font.advance());
  }
  const Font subset = font.subset(characters);
  const std::string bytes = subset.bytes();
  const size_t file = pdf.add_stream(deflated(bytes), format("/Length1 {}", bytes.size()));
  constexpr int fixed_pitch_and_latin = 33;
  const size_t descriptor = pdf.add(
      format("<</Type/FontDescriptor/FontName{0}/Flags {1}/FontBBox[0 {2:.0f} {3:.0f} {4:.0f}]/ItalicAngle 0"
             "/Ascent {4:.0f}/Descent {2:.0f}/CapHeight 730/StemV 80/FontFile2 {5} 0 R>>",
             font_name, fixed_pitch_and_latin, font.descent(), font.advance(), font.ascent(), file));
  const size_t ascii = pdf.add(
      format("<</Type/Font/Subtype/TrueType/BaseFont{}/Encoding/WinAnsiEncoding/FirstChar 32/LastChar 126"
             "/Widths[{}]/FontDescriptor {} 0 R>>",
             font_name, widths, descriptor));

  std::map<uint32_t, std::vector<char32_t>> planes;
  for (const char32_t character : others) planes[character >> 16].push_back(character);
  std::string entries = format("/A {} 0 R", ascii);
  for (const auto& [plane, members] : planes) {
    entries += format("/P{} {} 0 R", plane, add_plane(pdf, subset, descriptor, font.advance(), members));
  }
  return entries;
}

}  // namespace galaxy
