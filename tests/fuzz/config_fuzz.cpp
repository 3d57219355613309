#include "base/error.h"
#include "config/config.h"

using namespace galaxy;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string text(reinterpret_cast<const char*>(data), size);
  try {
    parse_config(text, "galaxy.yaml", "/home");
  } catch (const Error&) {
  }
  return 0;
}
