// Every tape container, with labels and record formats. What is read must come back from what is written.
#include <cstdlib>

#include "media/tape_files.h"

namespace {

using namespace galaxy;
using namespace galaxy::media;

void read_files(TapeReader tape) {
  TapeFiles files(tape);
  while (files.next_file()) {
    const auto& header = files.file().header;
    Deblocker deblocker(header && header->format ? *header->format : RecordFormat());
    while (const TapeItem* block = files.next_record()) deblocker.records_of(block->data);
  }
}

void copy_through(std::string_view image, TapeContainer container) {
  std::string copy;
  ByteWriter output(copy, "copy");
  TapeWriter writer(output, {container});
  TapeReader first(ByteReader(image, "image"));
  while (const TapeItem* item = first.next_on_tape()) writer.write(*item);
  output.flush();
  TapeReader ours(ByteReader(image, "image"));
  TapeReader theirs(ByteReader(copy, "copy"), {container});
  while (const TapeItem* item = ours.next_on_tape()) {
    if (item->is_record() && !writer.holds(*item)) continue;
    const TapeItem* copied = theirs.next_on_tape();
    if (copied == nullptr || copied->kind != item->kind || copied->data != item->data) std::abort();
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view image(reinterpret_cast<const char*>(data), size);
  for (int container = 0; container <= static_cast<int>(TapeContainer::text); ++container) {
    try {
      read_files(TapeReader(ByteReader(image, "image"), {static_cast<TapeContainer>(container)}));
    } catch (const Error&) {
    }
  }
  try {
    copy_through(image, static_cast<TapeContainer>(size % 4));
  } catch (const Error&) {
  }
  return 0;
}
