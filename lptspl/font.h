// A TrueType font, read and subset by HarfBuzz.
#pragma once

#include <cstdint>
#include <memory>
#include <set>
#include <string>
#include <string_view>

struct hb_font_t;

namespace galaxy {

class Font {
 public:
  static Font load(const std::string& path);

  // In thousandths of the font's size. The descent is negative.
  double advance() const;
  double ascent() const;
  double descent() const;
  // 0, the box, if the font lacks the character.
  uint32_t glyph(char32_t character) const;
  // The font with nothing but these characters.
  Font subset(const std::set<char32_t>& characters) const;
  std::string bytes() const;

 private:
  explicit Font(hb_font_t* font);
  double scaled(int units) const;

  std::unique_ptr<hb_font_t, void (*)(hb_font_t*)> font_;
};

}  // namespace galaxy
