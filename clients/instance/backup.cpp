#include "base/arguments.h"
#include "base/error.h"
#include "base/files.h"
#include "clients/commands.h"
#include "clients/common/become_program.h"

namespace galaxy {

ExitStatus backup_command(const Words& words) {
  const Arguments arguments(
      {"galaxy backup FILE",
       "Copies the queues, with every request's files, to a new file while the system runs. To restore it,\n"
       "stop GALAXY, empty the folder state/queue and put the copy there as galaxy.db.",
       {},
       "galaxy backup ~/galaxy-$(date +%F).db"},
      words);
  if (arguments.operands().size() != 1) fail_usage("galaxy backup takes the name of one new file");
  become_program("quasar", {"--backup", absolute_path(arguments.operands()[0])});
}

}  // namespace galaxy
