// The TOPS-20 commands of a job's PATH, and the reading of arguments that they share.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "protocol/dec_line.h"

namespace galaxy {

ExitStatus compile_verb(const Words& words);
ExitStatus load_verb(const Words& words);
ExitStatus execute_verb(const Words& words);
ExitStatus run_verb(const Words& words);
ExitStatus type_verb(const Words& words);
ExitStatus list_verb(const Words& words);
ExitStatus copy_verb(const Words& words);
ExitStatus rename_verb(const Words& words);
ExitStatus delete_verb(const Words& words);
ExitStatus directory_verb(const Words& words);
ExitStatus daytime_verb(const Words& words);

struct FileArgument {
  std::string name;
  std::map<std::string, std::string> switches;  // By full name. /NOLIST removes LIST, and so on.
};

// Commas or blanks part the files. A switch before the first file applies to all, and a later one to the
// file before it.
std::vector<FileArgument> read_file_arguments(const Words& words, const Words& switches = {});

// A folder in $TMPDIR, which goes with this object.
class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();
  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

// Queues `text` for the printer under the job's name. With `fortran`, its column 1 is carriage control.
bool print_as(const std::string& title, std::string_view text, bool fortran = false);
// Queues what `content` holds for the printer, or else the files among `words`. A refusal gives a warning and
// false.
bool send_to_printer(const Words& words, int content = -1);
[[noreturn]] void exec_command(const Words& command);

}  // namespace galaxy
