// Merge 7's control cards, and after a form feed a block for them to describe.
#include "workers/merge/blocks.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace galaxy::workers::merge;
  const std::string_view input(reinterpret_cast<const char*>(data), size);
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
