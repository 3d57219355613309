#include <unistd.h>

#include "clients/commands.h"
#include "clients/common/become_program.h"
#include "clients/common/options.h"
#include "clients/operator/session.h"

namespace galaxy {

ExitStatus opr_command(const Words& words) {
  // All else is the command, where an answer may well begin with a dash.
  Words command = words;
  const bool json = std::erase(command, "--json") > 0;
  if (command.size() == 1 && command[0].starts_with('-')) {
    const Arguments help(
        {"galaxy opr [--json] [COMMAND...]",
         "Obeys one of the operator's commands, or those on standard input. On a terminal it is a console, "
         "with line\n"
         "editing, completion and live messages. `galaxy opr HELP` lists the commands.",
         {json_option},
         "galaxy opr SHOW STATUS\ngalaxy opr SHUTDOWN BATCH-STREAM 0:3\ngalaxy opr RESPOND 4 mounted"},
        command);
  }
  if (command.empty() && isatty(0) != 0 && !json) become_program("galaxy-console", {});
  OperatorSession session(json);
  command.empty() ? session.take(0, "standard input", false) : session.obey(join(command, " "));
  return ExitStatus::done;
}

}  // namespace galaxy
