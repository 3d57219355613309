#include "clients/changing/change.h"
#include "clients/changing/revision.h"
#include "clients/commands.h"
#include "clients/printing/print_options.h"

namespace galaxy {

ExitStatus modify_command(const Words& words) {
  Options printing = print_options();
  std::erase_if(printing,
                [](const Option& option) { return option.name == "begin" || option.name == "limit"; });
  printing.push_back({"limit", "N", "how many members of an array run at once; or a printout's pages"});
  const Arguments arguments(
      with_choosing_options(
          {"galaxy modify ID|NAME... [OPTIONS] [-- COMMAND [ARGUMENT...]]",
           "Changes requests that have not started, or the --time and --wall of a running job.",
           revision_options() + request_options() + job_options() + printing,
           "galaxy modify 12 --priority 20 --after now\ngalaxy modify 12 -- make -j8 test\n"
           "galaxy modify 12 --wall 8h\ngalaxy modify 12 --drop 11 --env MODE=fast\ngalaxy modify sweep "
           "--limit 8",
           "command reread directory drop env priority after needs time wall limit"}),
      with_id_lists_joined(words));
  const Operands operands = read_operands(arguments, Verb::modify);
  Connection connection;
  ChangeAll change{Verb::modify, read_choice(connection, arguments, operands.requests, false)};
  read_revision(connection, arguments, operands.command, change);
  if (changes_nothing(change.switches) && change.texts.empty())
    fail_usage("say what to change; galaxy modify --help lists the options");
  return make_change(connection, change, arguments.has("json"));
}

}  // namespace galaxy
