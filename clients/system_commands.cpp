// Starting, stopping and copying an instance.
#include <poll.h>
#include <unistd.h>

#include <csignal>

#include "base/files.h"
#include "base/process.h"
#include "clients/commands.h"
#include "clients/display.h"
#include "clients/options.h"

namespace galaxy {
namespace {

const Words daemon_names = {"quasar", "batcon", "sprint", "lptspl"};
constexpr Duration patience = seconds(30);

Arguments without_operands(const Usage& usage, const Words& words) {
  Arguments arguments(usage, words);
  if (!arguments.operands().empty())
    fail_usage("'{}' has no place in {}", arguments.operands()[0], usage.synopsis);
  return arguments;
}

int64_t pid_of(const SystemStatus& status, const std::string& name) {
  const auto found = std::find_if(status.daemons.begin(), status.daemons.end(),
                                  [&](const DaemonStatus& each) { return each.name == name; });
  return found == status.daemons.end() ? 0 : found->pid;
}

bool is_whole(const SystemStatus& status) {
  return std::all_of(daemon_names.begin(), daemon_names.end(), [&](const std::string& name) {
    return pid_of(status, name) != 0 || !file_exists(sibling_program(name));
  });
}

SystemStatus inspect_when_whole(Connection& connection, Duration longest) {
  for (const Duration deadline = uptime() + longest;; sleep_for(milliseconds(5))) {
    SystemStatus status = connection.call(Inspect());
    if (is_whole(status) || uptime() > deadline) return status;
  }
}

void print_status(const Instance& instance, const SystemStatus& status, bool json) {
  Value daemons = Value::object(), requests = Value::object();
  std::string text = format("GALAXY {} in {}\n", status.daemons.empty() ? "is not running" : "is running",
                            printable(instance.home));
  for (const std::string& name : daemon_names) {
    const int64_t pid = pid_of(status, name);
    daemons.add(name, Value::object({{"pid", pid == 0 ? Value() : Value(pid)}}));
    if (!status.daemons.empty())
      text += format("  {}  {}\n", name, pid == 0 ? "not running" : format("process {}", pid));
  }
  std::map<State, int64_t> counts = count_by_state(status.tallies);
  counts.insert({{State::waiting, 0}, {State::held, 0}, {State::running, 0}});
  for (const auto& [state, count] : counts) requests.add(std::string(name_of(state)), count);
  if (!describe_counts(counts).empty()) text += format("Requests: {}\n", describe_counts(counts));
  if (status.questions > 0)
    text += format("{} for the operator\n", counted(status.questions, "open question"));
  print_text(!json ? text
                   : to_json(Value::object({{"daemons", daemons},
                                            {"home", instance.home},
                                            {"config", instance.config},
                                            {"requests", requests},
                                            {"questions", status.questions}})));
}

void refuse_for_system(const Instance& instance, std::string_view verb) {
  if (instance.system && instance.holder("galaxyd") == 0) {
    fail("the system's GALAXY is run by systemd: use systemctl {} galaxy.target", verb);
  }
}

void end_holder(const Instance& instance, const std::string& name) {
  const pid_t pid = instance.holder(name);
  const Descriptor process = pid == 0 ? Descriptor() : open_process(pid);
  if (!process) return;
  if (kill(pid, SIGTERM) != 0 && errno != ESRCH) fail_errno("cannot stop {}", name);
  if (pollfd ended{process.get(), POLLIN, 0}; poll(&ended, 1, poll_timeout(patience * 2)) == 0)
    fail("{}, process {}, does not stop", name, pid);
}

Connection connection_if_running(const Instance& instance) {
  return Connection(
      instance, instance.holder("galaxyd") != 0 ? Connection::IfAbsent::wait : Connection::IfAbsent::fail);
}

}  // namespace

void become_program(std::string_view name, const Words& words) {
  const std::string path = sibling_program(name);
  std::vector<char*> arguments = {const_cast<char*>(path.c_str())};
  for (const std::string& word : words) arguments.push_back(const_cast<char*>(word.c_str()));
  arguments.push_back(nullptr);
  flush_output();
  execv(path.c_str(), arguments.data());
  fail_errno("cannot run {}", path);
}

ExitStatus start_command(const Words& words) {
  const Arguments arguments =
      without_operands({"galaxy start",
                        "Starts the daemons. Other commands do so by themselves when they need to.",
                        {json_option},
                        "galaxy start"},
                       words);
  Connection connection;
  const SystemStatus status = inspect_when_whole(connection, patience);
  print_status(connection.instance(), status, arguments.has("json"));
  if (!is_whole(status))
    fail("not every daemon has started; their logs are in {}", connection.instance().state());
  return ExitStatus::done;
}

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
  std::vector<Request> running;
  bool was_running = instance.holder("galaxyd") != 0;
  try {
    Connection connection = arguments.has("cancel") && is_folder(instance.state())
                                ? Connection(instance)
                                : connection_if_running(instance);
    if (!arguments.has("cancel")) connection.give_up_at(uptime() + seconds(10));
    if (arguments.has("cancel") && !connection.call(Change{Verb::cancel}).ids.empty())
      connection.call(Wait{{.kind = Kind::batch}, patience});
    running = connection.list({.kind = Kind::batch, .state = State::running});
    was_running = true;
  } catch (const Error& error) {
    if (error.status() == ExitStatus::failed) throw;
    if (was_running) warn("cannot tell which jobs are running: {}", error.what());
  }
  if (was_running && instance.holder("quasar") + instance.holder("galaxyd") == 0)
    fail("only the user who started GALAXY in {} can stop it", instance.home);
  if (was_running) try_open_file(instance.state("stopped"), O_WRONLY | O_CREAT | O_NOFOLLOW);
  end_holder(instance, "galaxyd");
  for (const std::string& name : daemon_names) end_holder(instance, name);

  Value listed = Value::List();
  std::string text = was_running ? "GALAXY is stopped.\n" : "GALAXY is not running.\n";
  for (const Request& request : running) {
    listed.push(request_json(request));
    text += format("Request {} ({}) is still running.\n", number_of(request.id), printable(request.name));
  }
  if (!running.empty())
    text += "The next start collects the outcomes. To end running jobs, use: galaxy stop --cancel\n";
  print_text(arguments.has("json") ? to_json(Value::object({{"running", listed}})) : text);
  return ExitStatus::done;
}

ExitStatus reload_command(const Words& words) {
  without_operands(
      {"galaxy reload",
       "Checks the configuration, and has the daemons read it again. Running jobs are not disturbed.",
       {},
       "galaxy reload"},
      words);
  const Instance instance = Instance::locate();
  refuse_for_system(instance, "reload");
  if (wait_for_exit(spawn({{sibling_program("galaxyd"), "--check"}})) != 0) return ExitStatus::failed;
  for (const std::string& name : daemon_names) {
    if (const pid_t pid = instance.holder(name); pid != 0 && kill(pid, SIGHUP) != 0)
      fail_errno("cannot signal {}", name);
  }
  print("{}\n", instance.holder("quasar") == 0 ? "The configuration is sound, and GALAXY is not running."
                                               : "The configuration is reloaded.");
  return ExitStatus::done;
}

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
