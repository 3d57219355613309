// QUASAR, given messages that are separated by the byte 0xc1, which MessagePack never uses.
#include <unistd.h>

#include "quasar/schema.h"
#include "quasar/service.h"

using namespace galaxy;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string text(reinterpret_cast<const char*>(data), size);
  static const Config config =
      parse_config("{streams: 2, notify: x, resources: {gpu: 2}, slurm: {streams: 1}}", "", "/nonexistent");
  auto database = std::make_unique<Database>(":memory:", Database::Access::create);
  migrate(*database, 0);
  Service service(std::move(database), config);
  Time time = now();
  for (const std::string& frame : split(text, '\xc1'))
    service.process({{{"peer", geteuid()}, frame}}, time = time + minutes(1));
  return 0;
}
