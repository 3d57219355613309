#include "lptspl/font.h"

#include <hb-subset.h>
#include <hb.h>

#include "base/error.h"

namespace galaxy {
namespace {

template <class T>
std::unique_ptr<T, void (*)(T*)> owned(T* object, void (*destroy)(T*)) {
  return {object, destroy};
}

hb_font_extents_t extents_of(hb_font_t* font) {
  hb_font_extents_t extents{};
  hb_font_get_h_extents(font, &extents);
  return extents;
}

}  // namespace

Font::Font(hb_font_t* font) : font_(font, hb_font_destroy) {}

Font Font::load(const std::string& path) {
  const auto file = owned(hb_blob_create_from_file_or_fail(path.c_str()), hb_blob_destroy);
  if (!file) fail("cannot read the font {}", path);
  const auto face = owned(hb_face_create(file.get(), 0), hb_face_destroy);
  const auto outlines =
      owned(hb_face_reference_table(face.get(), HB_TAG('g', 'l', 'y', 'f')), hb_blob_destroy);
  if (hb_blob_get_length(outlines.get()) == 0) fail("the font {} has no TrueType outlines", path);
  Font font(hb_font_create(face.get()));
  if (font.advance() <= 0) fail("the font {} has no widths", path);
  return font;
}

double Font::scaled(int units) const {
  return 1000.0 * units / hb_face_get_upem(hb_font_get_face(font_.get()));
}

double Font::advance() const {
  return scaled(hb_font_get_glyph_h_advance(font_.get(), glyph(U'0')));
}

double Font::ascent() const {
  return scaled(extents_of(font_.get()).ascender);
}

double Font::descent() const {
  return scaled(extents_of(font_.get()).descender);
}

uint32_t Font::glyph(char32_t character) const {
  hb_codepoint_t glyph = 0;
  return hb_font_get_nominal_glyph(font_.get(), character, &glyph) != 0 ? glyph : 0;
}

Font Font::subset(const std::set<char32_t>& characters) const {
  const auto input = owned(hb_subset_input_create_or_fail(), hb_subset_input_destroy);
  if (!input) throw std::bad_alloc();
  for (const char32_t character : characters) hb_set_add(hb_subset_input_unicode_set(input.get()), character);
  for (const char* table : {"GSUB", "GPOS", "GDEF"}) {
    hb_set_add(hb_subset_input_set(input.get(), HB_SUBSET_SETS_DROP_TABLE_TAG),
               hb_tag_from_string(table, -1));
  }
  hb_subset_input_set_flags(input.get(), HB_SUBSET_FLAGS_NO_HINTING | HB_SUBSET_FLAGS_NOTDEF_OUTLINE);
  const auto built = owned(hb_subset_or_fail(hb_font_get_face(font_.get()), input.get()), hb_face_destroy);
  if (!built) fail("the font is damaged, and cannot be embedded");
  const auto file = owned(hb_face_reference_blob(built.get()), hb_blob_destroy);
  return Font(hb_font_create(owned(hb_face_create(file.get(), 0), hb_face_destroy).get()));
}

std::string Font::bytes() const {
  const auto file = owned(hb_face_reference_blob(hb_font_get_face(font_.get())), hb_blob_destroy);
  unsigned size = 0;
  const char* data = hb_blob_get_data(file.get(), &size);
  return {data, size};
}

}  // namespace galaxy
