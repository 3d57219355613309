// Runs a fuzz target on every file of a folder, whole and cut short at many lengths.
#include <cstdint>

#include "base/files.h"
#include "base/path.h"
#include "base/program.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size);

namespace galaxy {
namespace {

ExitStatus replay(const Words& words) {
  const std::string& folder = words.at(0);
  const Words names = list_folder(folder);
  if (names.empty()) fail("{} holds no inputs", folder);
  for (const std::string& name : names) {
    const std::string input = read_file(join_path(folder, name));
    const size_t step = input.size() / 100 + 1;
    for (size_t cut = 0; cut <= input.size(); cut += step) {
      LLVMFuzzerTestOneInput(reinterpret_cast<const uint8_t*>(input.data()), input.size() - cut);
    }
  }
  return ExitStatus::done;
}

}  // namespace
}  // namespace galaxy

int main(int argc, char** argv) {
  return galaxy::run_program(argc, argv, galaxy::replay);
}
