// QUASAR, given messages that are separated by the byte 0xc1, which MessagePack never uses.
#include "quasar/service.h"
#include "quasar/storage/schema.h"
#include "tests/quasar/fake_machine.h"

using namespace galaxy;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string text(reinterpret_cast<const char*>(data), size);
  static const Config config =
      parse_config("{streams: 2, notify: x, resources: {gpu: 2}, slurm: {streams: 1}}", "", "/nonexistent");
  Database database(":memory:", Database::Access::create);
  migrate(database, 0);
  testing::FakeMachine machine;
  Service service(database, config, machine);
  for (const std::string& frame : split(text, '\xc1')) {
    machine.pass(minutes(1));
    service.process({{{"peer", machine.own_user()}, frame}});
  }
  return 0;
}
