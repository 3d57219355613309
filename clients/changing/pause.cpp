#include "clients/changing/change.h"
#include "clients/commands.h"

namespace galaxy {

ExitStatus pause_command(const Words& words) {
  return change_command(Verb::pause,
                        {"galaxy pause [OPTIONS] ID|NAME...",
                         "Freezes running jobs until `galaxy resume`. Each keeps its stream and its memory, "
                         "and its clock for\n--wall stops.",
                         {},
                         "galaxy pause 12\ngalaxy pause --all"},
                        words);
}

}  // namespace galaxy
