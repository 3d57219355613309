#include "clients/verbs/verbs.h"

#include <unistd.h>

#include "base/files.h"
#include "base/path.h"
#include "base/process.h"
#include "base/strings.h"

namespace galaxy {

std::vector<FileArgument> read_file_arguments(const Words& words, const Words& switches) {
  const DecLine line = parse_dec_line(words, switches, file_exists, DecForm::verb);
  std::vector<FileArgument> files;
  for (const DecFile& file : line.files) {
    FileArgument& argument = files.emplace_back(FileArgument{file.path});
    for (const auto* group : {&line.switches, &file.switches}) {
      for (const DecSwitch& given : *group) {
        if (given.name.starts_with("NO")) {
          argument.switches.erase(given.name.substr(2));
        } else {
          argument.switches[given.name] = given.value.value_or("");
        }
      }
    }
  }
  return files;
}

ScratchFolder::ScratchFolder() : path_(environment_value("TMPDIR").value_or("/tmp") + "/galaxy-load-XXXXXX") {
  if (mkdtemp(path_.data()) == nullptr) fail_errno("cannot make {}", path_);
}

ScratchFolder::~ScratchFolder() {
  remove_tree(path_);
}

bool print_as(const std::string& title, std::string_view text, bool fortran) {
  Words words = {"--title=" + title,
                 "--name=" + environment_value("GALAXY_JOB_NAME").value_or(file_stem(title)), "-"};
  if (fortran) words.emplace_back("--fortran");
  return send_to_printer(words, memory_file(text).get());
}

bool send_to_printer(const Words& words, int content) {
  Words command = {sibling_program("galaxy"), "print"};
  command.insert(command.end(), words.begin(), words.end());
  flush_output();
  const Descriptor errors = memory_file();
  const bool queued =
      wait_for_exit(spawn({.words = command, .descriptors = {content, 1, errors.get()}})) == 0;
  // A line that starts with ? would be an error of the job.
  lseek(errors.get(), 0, SEEK_SET);
  for (const std::string& line : split(read_rest(errors.get(), default_read_limit, "galaxy print"), '\n')) {
    if (!line.empty()) report(line[0] == '[' ? '[' : '%', line.substr(1));
  }
  return queued;
}

void exec_command(const Words& command) {
  std::vector<char*> arguments;
  for (const std::string& word : command) arguments.push_back(const_cast<char*>(word.c_str()));
  arguments.push_back(nullptr);
  flush_output();
  execvp(arguments[0], arguments.data());
  fail_errno("cannot run {}", command[0]);
}

}  // namespace galaxy
