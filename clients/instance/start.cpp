#include "base/process.h"
#include "clients/commands.h"
#include "clients/common/options.h"
#include "clients/instance/daemons.h"

namespace galaxy {

ExitStatus start_command(const Words& words) {
  const Arguments arguments = without_operands(
      {"galaxy start [--take-over]",
       "Starts the daemons. Other commands do so by themselves when they need to.",
       {{"take-over", "", "run it on this host, as the one that had it is gone"}, json_option},
       "galaxy start"},
      words);
  Connection connection;
  if (arguments.has("take-over") && wait_for_exit(spawn({{sibling_program("galaxyd"), "--take-over"}})) != 0)
    return ExitStatus::failed;
  const SystemStatus status = inspect_when_whole(connection, daemon_patience);
  print_status(connection.instance(), status, arguments.has("json"));
  if (!is_whole(status))
    fail("not every daemon has started; their logs are in {}", connection.instance().state());
  return ExitStatus::done;
}

}  // namespace galaxy
