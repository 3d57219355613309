#include "clients/changing/change.h"
#include "clients/commands.h"
#include "clients/common/json.h"
#include "clients/common/meaning.h"
#include "clients/common/options.h"
#include "clients/common/table.h"

namespace galaxy {
namespace {

// A bare number is seconds, as in every span. Somebody who types one here more likely means days.
Duration read_age(const Arguments& arguments) {
  const Duration age = read_duration(arguments, "older").value_or(Duration());
  const std::string text = arguments.value("older").value_or("");
  if (parse_integer(text) > 0) {
    if (is_users_terminal(2)) fail_usage("--older needs a unit, as in {0}d, {0}h or {0}s", text);
    warn("--older {0} is taken as {0} seconds; {0}s says so, and {0}d is days", text);
  }
  return age;
}

}  // namespace

ExitStatus clean_command(const Words& words) {
  const Arguments arguments(
      with_choosing_options({"galaxy clean [OPTIONS] [ID|NAME...]",
                             "Removes finished requests, with the logs that GALAXY keeps for them: all of "
                             "yours, unless you name\n"
                             "some. They can then not be run again. A log that you named with --log stays.",
                             {{"succeeded", "", "only those that succeeded"},
                              {"failed", "", "only those that failed"},
                              {"cancelled", "", "only those that were cancelled"},
                              {"older", "SPAN", "only those that ended at least this long ago: 2h, 7d"}},
                             "galaxy clean --succeeded\ngalaxy clean --older 7d\ngalaxy clean 3-7 sweep"}),
      words);
  if (arguments.has("succeeded")) arguments.refuse({"failed"}, "and --succeeded exclude each other");
  const Words& operands = arguments.operands();
  Clean clean{.older = read_age(arguments)};
  Connection connection;
  clean.selections =
      with_names_settled(connection, read_any_choice(connection, arguments, operands), operands);

  std::vector<PrunedRequest> all;
  Cleaned cleaned;
  do {
    cleaned = connection.call(clean);
    all.insert(all.end(), cleaned.removed.begin(), cleaned.removed.end());
    for (Selection& selection : clean.selections) selection.unless_pruned = true;
  } while (cleaned.more);
  for (const std::string& problem : cleaned.problems) report('?', problem);
  if (arguments.has("json")) {
    JsonList list;
    for (const PrunedRequest& request : all) list.add(pruned_json(request.id, request.state));
    list.end();
  } else if (!all.empty() || cleaned.problems.empty()) {
    print("[{} removed]\n", counted(std::ssize(all), "request"));
  }
  return cleaned.problems.empty() ? ExitStatus::done : ExitStatus::failed;
}

}  // namespace galaxy
