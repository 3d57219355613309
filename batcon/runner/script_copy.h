// The copy from which a script runs.
//
// The submitted file itself is not run, as a shell reads it bit by bit, and its owner may go on editing it.
// The copy must still find the file's folder and neighbours. So it goes by the file's name where the
// interpreter allows, and otherwise lies beside the file, hidden, until the attempt ends.
#pragma once

#include "batcon/journal.h"

namespace galaxy {

struct ScriptStart {
  Words words;         // Without the script's arguments.
  std::string remark;  // For the log, if what runs is not the file as it is now.
};

// `bash` runs a script that names no interpreter.
ScriptStart place_script(const Assignment& assignment, const Journal& journal, const std::string& bash);
void remove_script(const Request& request, const Journal& journal);

}  // namespace galaxy
