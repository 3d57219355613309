#include <poll.h>

#include <csignal>

#include "base/files.h"
#include "base/process.h"
#include "clients/commands.h"
#include "clients/common/options.h"
#include "clients/common/request_report.h"
#include "clients/instance/daemons.h"

namespace galaxy {
namespace {

void end_holder(const Instance& instance, const std::string& name) {
  const pid_t pid = instance.holder(name);
  const Descriptor process = pid == 0 ? Descriptor() : open_process(pid);
  if (!process) return;
  if (kill(pid, SIGTERM) != 0 && errno != ESRCH) fail_errno("cannot stop {}", name);
  if (pollfd ended{process.get(), POLLIN, 0}; poll(&ended, 1, poll_timeout(daemon_patience * 2)) == 0)
    fail("{}, process {}, does not stop", name, pid);
}

bool answers(const Instance& instance) {
  return CallSocket::connect(instance.state()) || (errno != ENOENT && errno != ECONNREFUSED);
}

// The daemons are left running if that fails, as only they can still end the jobs.
void cancel_everything(const Instance& instance) {
  Connection connection(instance);
  const Changed changed = connection.call(Change{Verb::cancel});
  for (const std::string& problem : changed.problems) report('?', problem);
  if (!changed.problems.empty()) fail("not every request could be cancelled, so GALAXY is not stopped");
  if (!changed.ids.empty()) connection.call(Wait{{.kind = Kind::batch}, daemon_patience});
}

}  // namespace

ExitStatus stop_command(const Words& words) {
  const Arguments arguments =
      without_operands({"galaxy stop [--cancel]",
                        "Stops the daemons. Running jobs go on, and the next start collects their outcomes. "
                        "Waiting requests are kept.",
                        {{"cancel", "", "first cancel every unfinished request"}, json_option},
                        "galaxy stop"},
                       words);
  const Instance instance = Instance::locate();
  refuse_for_system(instance, "stop");
  const bool cancel = arguments.has("cancel");
  if (!may_control(instance) && (cancel || answers(instance))) refuse_control(instance, "stop");
  if (cancel && is_folder(instance.state())) cancel_everything(instance);
  std::vector<Request> running;
  bool was_running = instance.holder("galaxyd") != 0;
  try {
    Connection connection = connection_if_running(instance);
    connection.give_up_at(uptime() + seconds(10));
    running = connection.list({.kind = Kind::batch, .state = State::running});
    was_running = true;
  } catch (const Error& error) {
    if (error.status() == ExitStatus::failed) throw;
    if (was_running) warn("cannot tell which jobs are running: {}", error.what());
  }
  if (was_running && instance.holder("quasar") + instance.holder("galaxyd") == 0)
    refuse_control(instance, "stop");
  if (was_running) try_open_file(instance.state("stopped"), O_WRONLY | O_CREAT | O_NOFOLLOW);
  end_holder(instance, "galaxyd");
  for (const char* name : daemon_names) end_holder(instance, name);

  Value listed = Value::List();
  std::string text = was_running ? "GALAXY is stopped.\n" : "GALAXY is not running.\n";
  for (const Request& request : running) {
    listed.push(request_json(request));
    text +=
        format("Request {} ({}) is still running.\n", number_of(request.id), printable(request.options.name));
  }
  if (!running.empty() && !cancel)
    text += "The next start collects the outcomes. To end running jobs, use: galaxy stop --cancel\n";
  print_text(arguments.has("json") ? to_json(Value::object({{"running", listed}})) : text);
  if (cancel && !running.empty()) fail("not every job has ended");
  return ExitStatus::done;
}

}  // namespace galaxy
