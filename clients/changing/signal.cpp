#include <csignal>

#include "base/process.h"
#include "clients/changing/change.h"
#include "clients/commands.h"

namespace galaxy {
namespace {

// "USR1", "sigusr1" or "10".
std::optional<int> find_signal(const std::string& word) {
  const std::string upper = to_upper(word), name = upper.substr(upper.starts_with("SIG") ? 3 : 0);
  for (int number = 1; number < NSIG; ++number) {
    if (word == std::to_string(number) || (!name.empty() && name == signal_name(number))) return number;
  }
  return std::nullopt;
}

}  // namespace

ExitStatus signal_command(const Words& words) {
  // As kill takes it: -USR1.
  Words undashed = words;
  if (!words.empty() && words[0].starts_with('-') && find_signal(words[0].substr(1))) undashed[0].erase(0, 1);
  const Arguments arguments(
      with_choosing_options({"galaxy signal [OPTIONS] SIGNAL ID|NAME...",
                             "Sends a signal, by name or number, to every process of your running jobs. STOP "
                             "and CONT are the same\nas pause and resume.",
                             {{"main", "", "only to the job's first process"}},
                             "galaxy signal USR1 12\ngalaxy signal --main HUP server"}),
      undashed);
  const Words& operands = arguments.operands();
  if (operands.empty()) fail_usage("say which signal and which job, as in: galaxy signal TERM 12");
  const auto signal = find_signal(operands[0]);
  if (!signal)
    fail_usage("there is no signal {}; name one such as TERM, INT, HUP, USR1 or KILL, before the job",
               operands[0]);
  const Verb verb = *signal == SIGSTOP ? Verb::pause : *signal == SIGCONT ? Verb::resume : Verb::signal;
  if (verb != Verb::signal)
    arguments.refuse({"main"}, "cannot apply, as STOP and CONT pause and resume the whole job");
  Connection connection;
  const ChangeAll change{
      .verb = verb,
      .selections = read_choice(connection, arguments, {operands.begin() + 1, operands.end()}),
      .signal = *signal,
      .main_only = arguments.has("main")};
  return make_change(connection, change, arguments.has("json"));
}

}  // namespace galaxy
