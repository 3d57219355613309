#include "clients/changing/change.h"
#include "clients/commands.h"

namespace galaxy {

ExitStatus resume_command(const Words& words) {
  return change_command(Verb::resume,
                        {"galaxy resume [OPTIONS] ID|NAME...",
                         "Lets paused jobs go on.",
                         {},
                         "galaxy resume 12\ngalaxy resume --all"},
                        words);
}

}  // namespace galaxy
