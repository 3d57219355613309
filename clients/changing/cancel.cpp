#include "clients/changing/change.h"
#include "clients/commands.h"

namespace galaxy {

ExitStatus cancel_command(const Words& words) {
  return change_command(Verb::cancel,
                        {"galaxy cancel [OPTIONS] ID|NAME...",
                         "Removes waiting requests, and ends running ones with all their processes.",
                         {},
                         "galaxy cancel 12 13\ngalaxy cancel 'sweep*'"},
                        words);
}

}  // namespace galaxy
