#include "clients/commands.h"
#include "clients/common/options.h"
#include "clients/instance/daemons.h"

namespace galaxy {

ExitStatus status_command(const Words& words) {
  const Arguments arguments = without_operands(
      {"galaxy status",
       "Shows the daemons, and does not start them. The exit status is 3 if they are not running.",
       {json_option},
       "galaxy status --json"},
      words);
  Connection connection = connection_if_running(Instance::locate());
  try {
    print_status(connection.instance(), inspect_when_whole(connection, seconds(1)), arguments.has("json"));
  } catch (const Error& error) {
    if (error.status() == ExitStatus::unreachable && arguments.has("json"))
      print_status(connection.instance(), {}, true);
    throw;
  }
  return ExitStatus::done;
}

}  // namespace galaxy
