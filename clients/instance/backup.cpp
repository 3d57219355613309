#include <unistd.h>

#include "base/arguments.h"
#include "base/error.h"
#include "base/files.h"
#include "base/host.h"
#include "clients/commands.h"
#include "clients/common/become_program.h"
#include "protocol/instance_host.h"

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
  const Instance instance = Instance::locate();
  if (!is_on_local_file_system(instance.state())) refuse_if_elsewhere(instance);
  if (access(instance.database().c_str(), R_OK) != 0) {
    if (errno == EACCES)
      fail(
          "only root and the account that runs GALAXY in {} can back it up, as the queues hold every user's "
          "requests",
          instance.home);
    fail_errno("there are no queues to back up: cannot read {}", instance.database());
  }
  become_program("quasar", {"--backup", absolute_path(arguments.operands()[0])});
}

}  // namespace galaxy
