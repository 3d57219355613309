// A copybook; after a form feed, the choices of view, a line each; and after another, the records.
#include <cstdlib>

#include "base/strings.h"
#include "workers/records/framing.h"
#include "workers/records/rows.h"

namespace {

using namespace galaxy;
using namespace galaxy::workers::records;

std::string_view take_part(std::string_view& input) {
  const std::string_view part = input.substr(0, input.find('\f'));
  input.remove_prefix(std::min(part.size() + 1, input.size()));
  return part;
}

void convert(std::string_view input, size_t variant) {
  Item copybook = read_copybook(decode_text(take_part(input), "book"), "book");
  const Dialect dialect{.binary_sizes = static_cast<Dialect::BinarySizes>(variant % 3),
                        .floats = static_cast<Dialect::Floats>(variant % 3),
                        .is_gnucobol = variant % 5 == 0};
  lay_out(copybook, dialect, "book");
  RowOptions options{.form = static_cast<TableForm>(variant % 2), .full_tables = variant % 7 == 0};
  for (const std::string& line : split_words(take_part(input)))
    (line.find(':') != line.npos ? options.choices.when : options.choices.views).push_back(line);
  Rows rows(copybook, "book", media::Charset::named(variant % 5 == 0 ? "ascii" : "ebcdic"), dialect, options);
  const Chain chain = best_chain({input, true, "data"}, descriptor_forms(), copybook.size);
  const Framing::Kind otherwise = variant % 11 == 0 ? Framing::Kind::lines : Framing::Kind::fixed;
  media::ByteReader bytes(input, "data");
  RecordReader reader(bytes, chain.records > 0 ? chain.framing : Framing{otherwise, copybook.size});
  std::string row;
  media::ByteWriter output(row, "table");
  while (const auto record = reader.next()) {
    if (!rows.write(*record, output)) rows.length_fault();
    output.flush();
    if (!row.ends_with('\n') || !is_utf8(row)) std::abort();
    row.clear();
  }
  rows.warnings();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  try {
    convert({reinterpret_cast<const char*>(data), size}, size);
  } catch (const Error&) {
  }
  return 0;
}
