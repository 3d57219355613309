// Merge 7's control cards, and after a form feed a block for them to describe. The same bytes are also read
// as CSV, and as records with packed and zoned keys.
#include <cstdlib>

#include "workers/merge/blocks.h"
#include "workers/merge/ordering.h"

namespace {

using namespace galaxy::workers::merge;

// A key's prefix must agree with its whole.
void compare_neighbours(std::string_view text, const Ordering& ordering) {
  std::optional<std::string_view> before;
  for (size_t end = 0; (end = Delimited().record_end(text)) != text.npos; text.remove_prefix(end + 1)) {
    const std::string_view record = text.substr(0, end);
    const KeyPrefix prefix = ordering.prefix(record, record.size());
    const auto order =
        before ? prefix <=> ordering.prefix(*before, before->size()) : std::strong_ordering::equal;
    if (std::is_neq(order) && order != ordering.compare(record, *before)) std::abort();
    ordering.show(record);
    before = record;
  }
}

void compare_by_values(std::string_view text) {
  using Kind = ControlField::Kind;
  for (const Kind kind : {Kind::packed, Kind::zoned, Kind::binary, Kind::text_field, Kind::number_field}) {
    try {
      compare_neighbours(text, Ordering({{0, 2, text.size() % 2 == 0, kind}, {1, 1, false, Kind::text_field}},
                                        Collation::bytes));
    } catch (const galaxy::Error&) {
    }
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view input(reinterpret_cast<const char*>(data), size);
  compare_by_values(input);
  const size_t split = std::min(input.find('\f'), size);
  try {
    galaxy::media::CardReader deck(galaxy::media::ByteReader(input.substr(0, split), "cards"));
    const Specification spec = assign(read_control_cards(deck), "cards", size % 2 == 0);
    const StoredBlock block =
        StoredBlock::from_tape(input.substr(std::min(split + 1, size)), spec.input.load_mode);
    const Deblocked parts = deblock(spec, block.codes);
    check_word_marks(spec, block, parts);
    OutputArea area(spec);
    for (const std::string_view record : parts.records) {
      if (!area.has_room(record)) area.take();
      area.add(record);
    }
  } catch (const galaxy::Error&) {
  }
  return 0;
}
