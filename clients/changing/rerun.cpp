#include "clients/changing/change.h"
#include "clients/commands.h"

namespace galaxy {

ExitStatus rerun_command(const Words& words) {
  return change_command(
      Verb::rerun,
      {"galaxy rerun [OPTIONS] ID|NAME...\ngalaxy rerun --failed [ID|NAME...]",
       "Queues finished requests again, under the same ids and with the files and environment that they had.",
       {{"failed", "", "only those that failed"}, {"wait", "", "wait for them to end", 'w'}},
       "galaxy rerun 12\ngalaxy rerun --failed"},
      words);
}

}  // namespace galaxy
