// COSY's control cards, and libraries on cards, tape and disk.
#include "workers/cosy/revision_cards.h"

namespace {

using namespace galaxy;
using namespace galaxy::workers::cosy;

void read_card(const std::string& text, InputUnit& input, RevisionCards& revisions) {
  if (const auto mpx = MpxCard::parse(text)) run_options(*mpx, "card");
  const auto card = Statement::parse(text, false);
  if (!card || card->verb == Verb::end) return;
  if (card->verb == Verb::copy) {
    copy_luns(*card);
  } else if (card->verb == Verb::deck) {
    deck_request(*card, {});
    const Source source = input.read_source(is_control_card);
    const Revisions set = revisions.take();
    sequence_errors(set, source.size());
    Source revised;
    revise(source, set, [&revised](const SourceCard& line, Change, size_t) { revised.push_back(line); });
    revisions_between(source, revised);
  } else {
    revisions.add(*card, input);
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  try {
    InputUnit input("20", [bytes] { return media::ByteReader(bytes, "unit"); });
    RevisionCards revisions;
    while (input.peek().kind != Image::Kind::end) {
      if (input.identifier()) {
        if (const auto deck = input.read_deck([](const Diagnostic&) {})) unpack(*deck, "20", "unit");
        continue;
      }
      const std::string text = input.peek().bytes;
      input.advance();
      read_card(text, input, revisions);
    }
    input.find("A");
  } catch (const Error&) {
  }
  // Checksums would keep most damage from the expansion.
  try {
    unpack({{"A", 1, size % 2 == 0 ? Format::mp60 : Format::cdc3300},
            std::string(bytes.substr(0, size / card_size * card_size))},
           "20", "unit");
  } catch (const Error&) {
  }
  return 0;
}
