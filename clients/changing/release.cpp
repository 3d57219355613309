#include "clients/changing/change.h"
#include "clients/commands.h"

namespace galaxy {

ExitStatus release_command(const Words& words) {
  return change_command(
      Verb::release,
      {"galaxy release [OPTIONS] ID|NAME...", "Lets held requests start.", {}, "galaxy release --all"},
      words);
}

}  // namespace galaxy
