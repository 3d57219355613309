#include "base/files.h"
#include "clients/commands.h"
#include "clients/common/meaning.h"
#include "clients/common/options.h"
#include "clients/viewing/queue.h"

namespace galaxy {

ExitStatus force_command(const Words& words) {
  const Arguments arguments(
      {"galaxy force [OPTIONS] ID|NAME...",
       "Starts waiting jobs now, beside the full streams, whatever the load, the memory and --after. A job "
       "still needs its prerequisites, its resources and, if it is unique, its directory. In a shared "
       "instance "
       "only an operator may do this.",
       selection_options() + Options{json_option}, "galaxy force 12"},
      words);
  if (arguments.operands().empty() && !arguments.has("named") && !arguments.has("user"))
    fail_usage("say which job, by id or by name");
  Connection connection;
  const Changed started = connection.call(Force{with_ranges_opened(connection, read_selections(arguments))});
  if (arguments.has("json")) {
    list_queue(connection, {{.ids = started.ids, .unless_pruned = true}}, true);
  } else {
    print("[{} started]\n", counted(std::ssize(started.ids), "request"));
  }
  return ExitStatus::done;
}

}  // namespace galaxy
