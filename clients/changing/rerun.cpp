#include "clients/changing/change.h"
#include "clients/changing/revision.h"
#include "clients/commands.h"
#include "clients/common/meaning.h"
#include "clients/viewing/wait.h"

namespace galaxy {

ExitStatus rerun_command(const Words& words) {
  const Options own = {{"failed", "", "only those that failed"},
                       {"cancelled", "", "only those that were cancelled; with --failed, both"},
                       {"wait", "", "wait for them to end", 'w'},
                       exit_code_option,
                       {"limit", "N", "how many members of an array run at once"}};
  Options options = own + revision_options() + request_options() + job_options();
  std::erase_if(options, [](const Option& option) { return option.name == "name"; });
  const Arguments arguments(
      with_choosing_options({"galaxy rerun ID|NAME... [OPTIONS] [-- COMMAND [ARGUMENT...]]\ngalaxy rerun "
                             "--failed [ID|NAME...] [OPTIONS]",
                             "Queues finished requests again, under the same ids. They keep their commands, "
                             "files, environment and\n"
                             "options, apart from what you change here.",
                             options,
                             "galaxy rerun 12\ngalaxy rerun --failed sweep -c './simulate --safe "
                             "$RATE'\ngalaxy rerun 12 --wall 4h -- make test\n"
                             "galaxy rerun 12 --reread",
                             "failed cancelled wait command reread directory env time wall memory"}),
      with_id_lists_joined(words));
  const bool wait = arguments.has("wait"), json = arguments.has("json");
  if (!wait) arguments.refuse({"exit-code"}, "needs --wait");
  if (arguments.has("every") || arguments.has("cron"))
    arguments.refuse({"wait"}, "would never return, as a recurring job runs until it is cancelled");
  const Operands operands = read_operands(arguments, Verb::rerun);
  Connection connection;
  ChangeAll change{Verb::rerun, read_choice(connection, arguments, operands.requests)};
  try {
    change.selections = with_names_settled(connection, change.selections, operands.requests);
  } catch (const Error& error) {
    if (arguments.operands_before_dashes() != 0U || error.status() != ExitStatus::failed) throw;
    fail("{}; to give a new command, put an id, a name or --all before the --", error.what());
  }
  read_revision(connection, arguments, operands.command, change);
  const Changed result = send_change(connection, change);
  for (const std::string& warning : changed_file_warnings(connection, result.ids)) warn("{}", warning);
  const ExitStatus status = report_change(connection, change.verb, result, json, wait);
  if (!wait || result.ids.empty()) return status;
  flush_output();
  const ExitStatus verdict = await_requests(connection, {{.ids = result.ids, .unless_pruned = true}},
                                            std::nullopt, json, false, arguments.has("exit-code"));
  return verdict == ExitStatus::done ? status : verdict;
}

}  // namespace galaxy
