// Every card container, and TCOPY's job stream on top of them.
#include "media/cards.h"
#include "workers/tcopy/job_stream.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace galaxy::media;
  const std::string_view image(reinterpret_cast<const char*>(data), size);
  const PunchCode& code = PunchCode::named("ascii");
  try {
    std::string copy;
    ByteWriter output(copy, "copy");
    CardWriter writer(output, static_cast<CardContainer>(size % 7), code);
    CardReader deck(ByteReader(image, "deck"));
    while (deck.next()) writer.write(deck.card(code));
  } catch (const galaxy::Error&) {
  }
  try {
    CardReader deck(ByteReader(image, "deck"));
    galaxy::workers::tcopy::read_job_stream(deck);
  } catch (const galaxy::Error&) {
  }
  return 0;
}
