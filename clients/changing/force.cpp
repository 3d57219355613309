#include "clients/changing/change.h"
#include "clients/commands.h"
#include "clients/viewing/queue.h"

namespace galaxy {

ExitStatus force_command(const Words& words) {
  const Arguments arguments(
      with_choosing_options(
          {"galaxy force [OPTIONS] ID|NAME...",
           "Starts waiting jobs now, beside the full streams, whatever the load, the memory and --after. A "
           "job\n"
           "still needs its prerequisites, its resources and, if it is unique, its directory. In a shared\n"
           "instance only an operator may do this.",
           {},
           "galaxy force 12"}),
      words);
  Connection connection;
  const Changed started = connection.call(Force{read_choice(connection, arguments, arguments.operands())});
  if (arguments.has("json")) {
    list_queue(connection, {{.ids = started.ids, .unless_pruned = true}}, true);
  } else {
    print("[{} started]\n", counted(std::ssize(started.ids), "request"));
  }
  return ExitStatus::done;
}

}  // namespace galaxy
