// PDF, written here because no library can take up a document that another process began;
// docs/architecture.md compares their speed. HarfBuzz and zlib do the parts that need a library.
#include <cmath>

#include "base/program.h"
#include "lptspl/document.h"
#include "lptspl/pdf_fonts.h"
#include "lptspl/stationery.h"

namespace galaxy {
namespace {

// Each later strike lands a little to the right, so that striking twice gives bold.
constexpr double strike_offset = 0.25;

// Appends the operators that show one strike. The font is /A before and after.
class StrikeWriter {
 public:
  StrikeWriter(std::string& content, std::string& others, double font_size)
      : content_(content), others_(others), font_size_(font_size) {}

  void write(const Strike& strike, PdfFonts& fonts) {
    content_ += '(';
    for (size_t column = 0; column < strike.size(); ++column) {
      const char32_t cell = strike[column];
      if (cell == covered_cell && column > 0 && cells_of(strike[column - 1]) == 2) continue;
      if (cell > 0x7f && (cells_of(cell) > 0 || fonts.main().glyph(cell) != 0)) {
        use_font(fonts.number_for(cell));
        append_byte(static_cast<char>(cell >> 8));
        append_byte(static_cast<char>(cell));
        append_character(others_, cell);
      } else {
        use_font(ascii);
        append_byte(cell < U' ' || cell > U'~' ? ' ' : static_cast<char>(cell));
      }
    }
    use_font(ascii);
    content_ += ")Tj";
  }

 private:
  static constexpr int ascii = -1;

  void use_font(int font) {
    if (font == font_) return;
    font_ = font;
    content_ += format(")Tj/{} {:.3f} Tf(", font == ascii ? "A" : format("P{}", font), font_size_);
  }

  void append_byte(char byte) {
    if (byte == '(' || byte == ')' || byte == '\\' || byte == '\r') content_ += '\\';
    content_ += byte == '\r' ? 'r' : byte;
  }

  std::string& content_;
  std::string& others_;
  double font_size_;
  int font_ = ascii;
};

// An encoded page is its characters beyond ASCII in UTF-8, a NUL, and its deflated content stream.
class PdfDocument : public Document {
 public:
  PdfDocument(const FormsConfig& forms, std::string title)
      : title_(std::move(title)), fonts_(forms), paper_(forms, std::round(fonts_.main().advance())) {}

  std::string encode(const Page& page) override {
    std::string content =
        format("/Paper Do BT 0.08 g/A {:.3f} Tf {:.2f} Tz {:.3f} TL {:.2f} {:.2f} Td\n", paper_.font_size,
               paper_.stretch * 100, paper_.pitch, paper_.left, paper_.first_baseline(page.rows.size()));
    std::string others;
    StrikeWriter writer(content, others, paper_.font_size);
    for (const Row& row : page.rows) {
      for (size_t pass = 0; pass < row.size(); ++pass) {
        if (pass == 1) content += format(" {} 0 Td", strike_offset);
        writer.write(row[pass], fonts_);
      }
      if (row.size() > 1) content += format(" -{} 0 Td", strike_offset);
      content += " T*\n";
    }
    return others + '\0' + deflated(content + "ET");
  }

  std::string add(std::string_view encoded_page) override {
    const size_t end = encoded_page.find('\0');
    for (std::string_view text = encoded_page.substr(0, end); !text.empty();)
      others_.insert(take_character(text));
    const size_t content = pdf_.add_stream(encoded_page.substr(end + 1));
    const size_t page = pdf_.add(
        format("<</Type/Page/Parent {} 0 R/Resources {} 0 R/Contents {} 0 R>>", tree_, resources_, content));
    kids_ += format("{} 0 R\n", page);
    ++pages_;
    return pdf_.take();
  }

  std::string finish() override {
    const std::string box =
        format("[0 0 {:.2f} {:.2f}]", paper_.forms.paper_width, paper_.forms.paper_height);
    const size_t paper = pdf_.add_stream(deflated(paper_.drawing()),
                                         format("/Type/XObject/Subtype/Form/BBox{}/Resources<<>>", box));
    const std::string fonts = fonts_.embed(pdf_, others_);
    pdf_.write(resources_, format("<</Font<<{}>>/XObject<</Paper {} 0 R>>>>", fonts, paper));
    pdf_.write(tree_, format("<</Type/Pages/MediaBox{}/Count {}/Kids[{}]>>", box, pages_, kids_));
    std::string title;
    for (std::string_view text = title_; !text.empty();) title += utf16_digits(take_character(text));
    const size_t catalog = pdf_.add(format("<</Type/Catalog/Pages {} 0 R>>", tree_));
    pdf_.finish(catalog,
                pdf_.add(format("<</Title<FEFF{}>/Producer(GALAXY LPTSPL {})>>", title, galaxy_version())));
    return pdf_.take();
  }

 private:
  std::string title_;
  PdfFonts fonts_;
  Stationery paper_;
  PdfFile pdf_;
  size_t tree_ = pdf_.reserve();
  size_t resources_ = pdf_.reserve();
  std::string kids_;
  size_t pages_ = 0;
  std::set<char32_t> others_;
};

}  // namespace

std::unique_ptr<Document> make_pdf_document(const FormsConfig& forms, std::string title) {
  return std::make_unique<PdfDocument>(forms, std::move(title));
}

}  // namespace galaxy
