#include "media/recognition.h"

namespace galaxy::media {

std::optional<RecordFormat> recognise_record_format(std::string_view block) {
  for (const std::string_view name : {"VBS", "DB", "S"}) {
    const RecordFormat layout = RecordFormat::named(name);
    const bool binary = layout.kind == RecordFormat::Kind::v;
    if (block.size() < 8 || (binary ? big_endian(block.substr(0, 4)) != block.size() << 16 : block[0] > '9'))
      continue;
    try {
      // One decimal length proves little: a card may start with its own number.
      if (Deblocker deblocker(layout); deblocker.records_of(block).size() >= 3 || binary) return layout;
    } catch (const Error&) {
      continue;
    }
  }
  return std::nullopt;
}

}  // namespace galaxy::media
