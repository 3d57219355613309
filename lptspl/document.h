// Pages as the bytes of a PDF or text file.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "config/printers.h"
#include "lptspl/page.h"

namespace galaxy {

// The file is what add() returns for each page, and then what finish() returns. The costly work is in
// encode(), whose results depend on the forms alone: a checkpoint can keep them for another process to add.
class Document {
 public:
  virtual ~Document() = default;
  virtual std::string encode(const Page& page) = 0;
  virtual std::string add(std::string_view encoded_page) = 0;
  virtual std::string finish() = 0;
};

std::unique_ptr<Document> make_text_document();
// Throws Error if the forms' font cannot be used.
std::unique_ptr<Document> make_pdf_document(const FormsConfig& forms, std::string title);

inline std::unique_ptr<Document> make_document(OutputFormat output, const FormsConfig& forms,
                                               std::string title) {
  return output == OutputFormat::pdf ? make_pdf_document(forms, std::move(title)) : make_text_document();
}

}  // namespace galaxy
