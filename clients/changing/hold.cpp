#include "clients/changing/change.h"
#include "clients/commands.h"

namespace galaxy {

ExitStatus hold_command(const Words& words) {
  return change_command(
      Verb::hold,
      {"galaxy hold [OPTIONS] ID|NAME...", "Keeps waiting requests from starting.", {}, "galaxy hold 12"},
      words);
}

}  // namespace galaxy
