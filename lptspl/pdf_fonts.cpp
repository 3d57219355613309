#include "lptspl/pdf_fonts.h"

#include <map>
#include <mutex>
#include <vector>

#include "base/error.h"
#include "base/files.h"
#include "lptspl/font_files.h"
#include "lptspl/page.h"

namespace galaxy {
namespace {

constexpr std::string_view main_name = "/GALAXY+LinePrinter";
constexpr std::string_view fallback_name = "/GALAXY+Fallback";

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

size_t add_plane(PdfFile& pdf, std::string_view font_name, const Font& font, size_t descriptor,
                 double advance, const std::vector<char32_t>& characters) {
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

struct PackedFont {
  std::string bytes;
  size_t size = 0;
};

PackedFont packed(const Font& font) {
  const std::string bytes = font.bytes();
  return {deflated(bytes), bytes.size()};
}

std::set<char32_t> with_ascii(std::set<char32_t> characters) {
  for (char32_t character = U' '; character <= U'~'; ++character) characters.insert(character);
  return characters;
}

// Most documents need no more, and making it is much of a short one's cost.
const PackedFont& ascii_subset(const std::string& path, const Font& font) {
  static std::mutex mutex;
  static std::map<std::string, PackedFont> subsets;
  const std::lock_guard lock(mutex);
  const auto found = subsets.find(path);
  return found != subsets.end() ? found->second : subsets[path] = packed(font.subset(with_ascii({})));
}

size_t add_descriptor(PdfFile& pdf, std::string_view name, const Font& font, const PackedFont& subset) {
  const size_t file = pdf.add_stream(subset.bytes, format("/Length1 {}", subset.size));
  constexpr int fixed_pitch_and_latin = 33;
  return pdf.add(
      format("<</Type/FontDescriptor/FontName{0}/Flags {1}/FontBBox[0 {2:.0f} {3:.0f} {4:.0f}]/ItalicAngle 0"
             "/Ascent {4:.0f}/Descent {2:.0f}/CapHeight 730/StemV 80/FontFile2 {5} 0 R>>",
             name, fixed_pitch_and_latin, font.descent(), 2 * font.advance(), font.ascent(), file));
}

size_t add_ascii(PdfFile& pdf, size_t descriptor, double advance) {
  std::string widths;
  for (char character = ' '; character <= '~'; ++character) widths += format("{:.0f} ", advance);
  return pdf.add(
      format("<</Type/Font/Subtype/TrueType/BaseFont{}/Encoding/WinAnsiEncoding/FirstChar 32/LastChar 126"
             "/Widths[{}]/FontDescriptor {} 0 R>>",
             main_name, widths, descriptor));
}

std::string required_font_file(const FormsConfig& forms) {
  std::string file = main_font_file(forms);
  if (file.empty()) {
    fail(
        "no monospaced font was found: install DejaVu Sans Mono or Source Code Pro, or give the forms {} a "
        "font",
        forms.name);
  }
  return file;
}

}  // namespace

PdfFonts::PdfFonts(const FormsConfig& forms)
    : forms_(forms), main_file_(required_font_file(forms)), main_(Font::load(main_file_)) {}

bool PdfFonts::needs_fallback(char32_t character) {
  if (main_.glyph(character) != 0) return false;
  if (!std::exchange(fallback_sought_, true)) {
    if (const std::string file = fallback_font_file(forms_); file_exists(file)) fallback_ = Font::load(file);
  }
  return fallback_ && fallback_->glyph(character) != 0;
}

int PdfFonts::number_for(char32_t character) {
  constexpr int planes = 17;
  return static_cast<int>(character >> 16) + (needs_fallback(character) ? planes : 0);
}

std::string PdfFonts::embed(PdfFile& pdf, const std::set<char32_t>& others) {
  std::set<char32_t> own;
  std::set<char32_t> borrowed;
  for (const char32_t character : others) (needs_fallback(character) ? borrowed : own).insert(character);

  std::string entries;
  // Returns the font's descriptor.
  const auto add_planes = [&](std::string_view name, const Font& subset,
                              const std::set<char32_t>& characters) {
    const size_t descriptor = add_descriptor(pdf, name, main_, packed(subset));
    std::map<int, std::vector<char32_t>> planes;
    for (const char32_t character : characters) planes[number_for(character)].push_back(character);
    for (const auto& [number, members] : planes) {
      entries +=
          format("/P{} {} 0 R", number, add_plane(pdf, name, subset, descriptor, main_.advance(), members));
    }
    return descriptor;
  };
  if (!borrowed.empty()) add_planes(fallback_name, fallback_->subset(borrowed), borrowed);
  const size_t descriptor = own.empty()
                                ? add_descriptor(pdf, main_name, main_, ascii_subset(main_file_, main_))
                                : add_planes(main_name, main_.subset(with_ascii(own)), own);
  return format("/A {} 0 R{}", add_ascii(pdf, descriptor, main_.advance()), entries);
}

}  // namespace galaxy
