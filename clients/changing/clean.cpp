#include "clients/commands.h"
#include "clients/common/json.h"
#include "clients/common/meaning.h"
#include "clients/common/options.h"

namespace galaxy {

ExitStatus clean_command(const Words& words) {
  const Options own = {{"succeeded", "", "only those that succeeded"},
                       {"failed", "", "only those that failed"},
                       {"cancelled", "", "only those that were cancelled"},
                       {"older", "SPAN", "only those that ended at least this long ago: 2h, 7d"},
                       json_option};
  const Arguments arguments(
      {"galaxy clean [OPTIONS] [ID|NAME...]",
       "Removes finished requests, with the logs that GALAXY keeps for them: all of yours, unless you name\n"
       "some. They can then not be run again. A log that you named with --log stays.",
       own + selection_options(),
       "galaxy clean --succeeded\ngalaxy clean --older 7d\ngalaxy clean 3-7 sweep"},
      words);
  std::optional<State> state;
  for (const State each : {State::succeeded, State::failed, State::cancelled}) {
    if (!arguments.has(name_of(each))) continue;
    if (state) fail_usage("--{} and --{} exclude each other", name_of(*state), name_of(each));
    state = each;
  }
  Clean clean{read_selections(arguments), read_duration(arguments, "older").value_or(Duration())};
  if (parse_integer(arguments.value("older").value_or("")) > 0)
    fail_usage("--older needs a unit, as in {0}d, {0}h or {0}s", *arguments.value("older"));
  Connection connection;
  clean.selections = with_names_settled(connection, clean.selections, arguments.operands());
  for (Selection& selection : clean.selections) selection.state = state;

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
