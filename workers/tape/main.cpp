#include "workers/tape/tape_commands.h"

int main(int argc, char** argv) {
  using namespace galaxy::workers::tape;
  return galaxy::run_program(argc, argv, [](const galaxy::Words& words) {
    return galaxy::workers::run_subcommand(
        "galaxy tape", "Works with SIMH, E11, TPC, AWS, HET, P7B and 1401 text tape images.",
        {list_command, convert_command, extract_command, create_command}, words);
  });
}
