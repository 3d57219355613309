#include <csignal>

#include "base/process.h"
#include "clients/commands.h"
#include "clients/instance/daemons.h"

namespace galaxy {

ExitStatus reload_command(const Words& words) {
  without_operands(
      {"galaxy reload",
       "Checks the configuration, and has the daemons read it again. Running jobs are not disturbed.",
       {},
       "galaxy reload"},
      words);
  const Instance instance = Instance::locate();
  refuse_for_system(instance, "reload");
  if (!may_control(instance)) refuse_control(instance, "reload");
  if (wait_for_exit(spawn({{sibling_program("galaxyd"), "--check"}})) != 0) return ExitStatus::failed;
  for (const char* name : daemon_names) {
    if (const pid_t pid = instance.holder(name); pid != 0 && kill(pid, SIGHUP) != 0)
      fail_errno("cannot signal {}", name);
  }
  print("{}\n", instance.holder("quasar") == 0 ? "The configuration is sound, and GALAXY is not running."
                                               : "The configuration is reloaded.");
  return ExitStatus::done;
}

}  // namespace galaxy
