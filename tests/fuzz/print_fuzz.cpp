// The first byte chooses the switches, and the rest is the file.
#include <cstdlib>

#include "base/descriptor.h"
#include "lptspl/document.h"
#include "lptspl/paginator.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace galaxy;
  if (size == 0) return 0;
  const PrintFile file{.spacing = 1 + data[0] / 16 % 3,
                       .format = static_cast<FileFormat>(data[0] & 1),
                       .mode = static_cast<PrintMode>(data[0] >> 1 & 3)};
  const FormsConfig forms{.width = 20, .lines = 10, .length = 11, .wrap = (data[0] & 8) == 0};
  const Descriptor content = memory_file({reinterpret_cast<const char*>(data) + 1, size - 1});
  const auto document = make_pdf_document(forms, "fuzz");
  try {
    Paginator pages(content.get(), file, forms);
    for (Page page; pages.next(page);) {
      if (page.rows.size() > static_cast<size_t>(forms.length)) std::abort();
      document->add(document->encode(page));
    }
    document->finish();
  } catch (const Error&) {
    // Text that cannot be decoded.
  }
  return 0;
}
