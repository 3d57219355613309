#include "clients/changing/change.h"

#include "base/files.h"
#include "clients/common/json.h"
#include "clients/common/options.h"
#include "clients/printing/print_options.h"
#include "clients/viewing/queue.h"
#include "clients/viewing/wait.h"

namespace galaxy {
namespace {

// A cancelled job has this long to be gone before the command returns regardless.
constexpr Duration cancel_patience = seconds(15);

}  // namespace

ExitStatus change_command(Verb verb, Usage usage, const Words& words) {
  const Options more = {{"all", "", "all of your requests"}, json_option};
  usage.options = usage.options + selection_options() + more;
  if (verb != Verb::modify) usage.options.push_back({"name", "NAME", "the same as --named"});
  const Arguments arguments(usage, with_id_lists_joined(words));
  const bool chosen = !arguments.operands().empty() || arguments.has("named") || arguments.has("user") ||
                      (verb != Verb::modify && arguments.has("name"));
  if (!chosen && !arguments.has("all") && !arguments.has("failed"))
    fail_usage("say which requests: by id, by name, or with --user or --all");
  if (!arguments.operands().empty()) arguments.refuse({"all"}, "cannot be combined with ids or names");

  Switches switches = verb == Verb::modify ? read_switches(arguments) : Switches();
  if (switches.log) switches.log = absolute_path(*switches.log);
  if (verb == Verb::modify) switches.print = read_print_options(arguments);
  switches.print.begin_page.reset();  // --begin serves both kinds of request.
  if (verb == Verb::modify && pack_record(switches) == pack_record(Switches()))
    fail_usage("say what to change; galaxy modify --help lists the options");
  ChangeAll change{verb, {}, switches};
  for (Selection selection : read_selections(arguments)) {
    if (verb != Verb::modify && arguments.has("name")) selection.name = *arguments.value("name");
    selection.mine = selection.ids.empty();
    if (arguments.has("failed")) selection.state = State::failed;
    change.selections.push_back(selection);
  }
  Connection connection;
  return make_change(connection, change, arguments.has("json"), arguments.has("wait"));
}

ExitStatus make_change(Connection& connection, const ChangeAll& change, bool json, bool wait) {
  const char* const past[] = {"cancelled", "held", "released", "queued again", "modified"};
  const char* const done = past[static_cast<size_t>(change.verb)];
  // The older message also serves a QUASAR that is still running from before an upgrade.
  const Selection& first = change.selections.at(0);
  Changed result = change.selections.size() == 1
                       ? connection.call(Change{change.verb, first, change.switches})
                       : connection.call(change);
  if (result.ids.empty() && result.problems.empty() && !first.state &&
      (!first.ids.empty() || first.sequence || (!first.name.empty() && first.name != "*"))) {
    result.problems.push_back(
        format("no request{} can be {}", first.name.empty() ? " of those" : " named " + first.name, done));
  }
  for (const std::string& notice : result.notices) warn("{}", notice);
  for (const std::string& problem : result.problems) report('?', problem);
  bool refused = !result.problems.empty();
  const Selection changed{.ids = result.ids, .unless_pruned = true};
  const int64_t running = result.running;
  // A job that cancels itself ends before this returns.
  if (const int64_t left = running > 0 ? connection.call(Wait{changed, cancel_patience}).unfinished : 0;
      left > 0)
    warn("{} not ended yet; galaxy queue says why", left == 1 ? "1 job has" : format("{} jobs have", left));
  if (!json && !(refused && changed.ids.empty())) {
    print("[{} {}{}]\n", counted(std::ssize(changed.ids), "request"), done,
          running > 0 ? format(", {} in progress", running) : "");
  }
  if (wait && !changed.ids.empty()) {
    refused = await_requests(connection, {changed}, std::nullopt, json) != ExitStatus::done || refused;
  } else if (json) {
    changed.ids.empty() ? JsonList().end() : list_queue(connection, {changed}, true);
  }
  return refused ? ExitStatus::failed : ExitStatus::done;
}

}  // namespace galaxy
