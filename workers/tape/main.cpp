#include <unistd.h>

#include "workers/tape/tape_commands.h"

namespace galaxy::workers::tape {
namespace {

bool wants_members(const Words& words) {
  return !words.empty() &&
         (words[0] == members_command.name ||
          (words[0] == extract_command.name &&
           Arguments(*extract_command.usage, Words(words.begin() + 1, words.end())).has("members")));
}

[[noreturn]] void become_members_program(Words words) {
  words.insert(words.begin(), sibling_program("galaxy-members"));
  std::vector<char*> pointers;
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  execv(pointers[0], pointers.data());
  fail_errno("cannot run {}", words[0]);
}

ExitStatus run(const Words& words) {
  if (wants_members(words)) become_members_program(words);
  return run_subcommand(
      "galaxy tape",
      "Works with SIMH, E11, TPC, AWS, HET, P7B and 1401 text tape images, and the archives on them.",
      {list_command, members_command, convert_command, extract_command, create_command}, words);
}

}  // namespace
}  // namespace galaxy::workers::tape

int main(int argc, char** argv) {
  return galaxy::run_program(argc, argv, galaxy::workers::tape::run);
}
