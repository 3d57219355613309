#include "clients/commands.h"
#include "clients/common/options.h"
#include "clients/instance/daemons.h"

namespace galaxy {

ExitStatus start_command(const Words& words) {
  const Arguments arguments =
      without_operands({"galaxy start",
                        "Starts the daemons. Other commands do so by themselves when they need to.",
                        {json_option},
                        "galaxy start"},
                       words);
  Connection connection;
  const SystemStatus status = inspect_when_whole(connection, daemon_patience);
  print_status(connection.instance(), status, arguments.has("json"));
  if (!is_whole(status))
    fail("not every daemon has started; their logs are in {}", connection.instance().state());
  return ExitStatus::done;
}

}  // namespace galaxy
