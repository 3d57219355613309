// BMC's deck, and the same bytes as a block of print lines and COMDK cards.
#include "workers/bmc/blocks.h"
#include "workers/bmc/comdk.h"
#include "workers/bmc/deck.h"
#include "workers/bmc/print_line.h"
#include "workers/bmc/tape_labels.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace galaxy::workers::bmc;
  const std::string_view input(reinterpret_cast<const char*>(data), size);
  try {
    galaxy::media::CardReader deck(galaxy::media::ByteReader(input, "deck"));
    for (const Activity& activity : read_deck(deck, [](const auto&) { return "data"; })) {
      activity.check_devices();
      activity.check();
    }
  } catch (const galaxy::Error&) {
  }
  for (const Packing packing : {Packing::nine_track, Packing::seven_track, Packing::bcd, Packing::asa9}) {
    std::string characters;
    unpack_words(packing, input, characters);
    HeaderLabel::read(characters);
    TrailerLabel::read(characters);
    BlockContent content;
    content.read({.fixed_words = size % 3 == 0 ? size % 30 : 0}, characters);
    for (const Record& record : content.records) {
      std::string storage;
      bool exact = true;
      const PrintLine line = read_print_line(record);
      page_number_of(record, line);
      write_print_line(line, !record.is_ascii(), storage, exact);
      resized(record, 3, storage, exact);
      try {
        ComdkReader().expand(record.characters, false);
      } catch (const galaxy::Error&) {
      }
    }
  }
  return 0;
}
