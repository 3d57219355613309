// UTF-8 text: a form feed between pages, and a carriage return between the strikes of a row.
#include <utility>

#include "lptspl/document.h"

namespace galaxy {
namespace {

class TextDocument : public Document {
 public:
  std::string encode(const Page& page) override {
    std::string text;
    for (const Row& row : page.rows) {
      // The first strike goes last, since that is the one which a terminal shows.
      for (size_t pass = row.size(); pass-- > 0;) {
        for (const char32_t cell : row[pass]) {
          if (cell != covered_cell) append_character(text, cell);
        }
        if (pass > 0) text += '\r';
      }
      text += '\n';
    }
    return text;
  }

  std::string add(std::string_view encoded_page) override {
    return (std::exchange(started_, true) ? "\f" : "") + std::string(encoded_page);
  }

  std::string finish() override { return {}; }

 private:
  bool started_ = false;
};

}  // namespace

std::unique_ptr<Document> make_text_document() {
  return std::make_unique<TextDocument>();
}

}  // namespace galaxy
