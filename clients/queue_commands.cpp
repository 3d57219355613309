// Looking at requests, and changing them.
#include "clients/queue_commands.h"

#include "base/files.h"
#include "clients/commands.h"
#include "clients/display.h"
#include "clients/options.h"
#include "clients/printing/print_options.h"
#include "clients/table.h"
#include "clients/waiting.h"

namespace galaxy {
namespace {

// A cancelled job has this long to be gone before the command returns regardless.
constexpr Duration cancel_patience = seconds(15);

void show_array(Connection& connection, Request first, bool json) {
  const auto counts = count_by_state(
      connection.call(List{.selection = {{first.array}}, .most = 1, .fold = true}).arrays.at(0).tallies);
  const RequestIds members = connection.call(Wait{{{first.array}}}).ids;
  const Value tally = [&] {
    Value object = Value::object();
    for (const auto& [state, count] : counts) object.add(std::string(name_of(state)), count);
    return object;
  }();
  Request whole = std::move(first);
  whole.id = std::exchange(whole.array, RequestId::none);
  whole.sequence = number_of(whole.id);
  whole.state = overall_state(counts);
  whole.reason = describe_counts(counts);
  whole.log.clear();
  whole.attempt.reset();
  whole.exit_code.reset();
  whole.finished.reset();
  whole.used = {};
  if (whole.job.form == JobForm::shell_line) whole.job.command.clear();
  if (json)
    return print_text(to_json(request_json(whole).add("counts", tally).add("members", to_value(members))));
  print("{}{:17}requests {} to {}\n", describe(whole), "members:", number_of(members.front()),
        number_of(members.back()));
}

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
  std::vector<Change> changes;
  for (Selection selection : read_selections(arguments)) {
    if (verb != Verb::modify && arguments.has("name")) selection.name = *arguments.value("name");
    selection.mine = selection.ids.empty();
    if (arguments.has("failed")) selection.state = State::failed;
    changes.push_back({verb, selection, switches});
  }
  Connection connection;
  return make_changes(connection, changes, arguments.has("json"), arguments.has("wait"));
}

}  // namespace

void list_queue(Connection& connection, const std::vector<Selection>& selections, bool json) {
  JsonList list;
  QueueTable table;
  for (const Selection& selection : selections) {
    if (json)
      connection.for_each(selection, [&](const Request& request) { list.add(request_json(request)); });
    List page{.selection = selection, .fold = selection.ids.empty() && !selection.state};
    for (bool more = !json; more;) {
      const Listing listing = connection.call(page);
      table.add(listing);
      std::tie(more, page.beyond) = std::pair(listing.more, listing.last);
    }
  }
  json ? list.end() : print_text(table.text(terminal_width()));
}

ExitStatus make_changes(Connection& connection, const std::vector<Change>& changes, bool json, bool wait) {
  const char* const past[] = {"cancelled", "held", "released", "queued again", "modified"};
  const char* const done = past[static_cast<size_t>(changes.at(0).verb)];
  Selection changed;
  int64_t running = 0;
  bool refused = false;
  for (const Change& change : changes) {
    Changed result = connection.call(change);
    const Selection& selection = change.selection;
    if (result.ids.empty() && result.problems.empty() && !selection.state &&
        (!selection.ids.empty() || selection.sequence ||
         (!selection.name.empty() && selection.name != "*"))) {
      result.problems.push_back(format(
          "no request{} can be {}", selection.name.empty() ? " of those" : " named " + selection.name, done));
    }
    for (const std::string& notice : result.notices) warn("{}", notice);
    for (const std::string& problem : result.problems) report('?', problem);
    refused = refused || !result.problems.empty();
    running += result.running;
    changed.ids.insert(changed.ids.end(), result.ids.begin(), result.ids.end());
  }
  // A job that cancels itself ends before this returns.
  if (running > 0) connection.call(Wait{changed, cancel_patience});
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

ExitStatus queue_command(const Words& words) {
  const Options own = {{"all", "", "finished requests too", 'a'},
                       {"state", "STATE", "only those in this state"},
                       {"kind", "KIND", "only batch or only print"},
                       {"name", "NAME", "the same as --named"},
                       json_option};
  const Arguments arguments(
      {"galaxy queue [OPTIONS] [ID|NAME...]",
       "Lists the unfinished requests, and what each is waiting for. An array is one line, unless its id is "
       "given.",
       own + selection_options(), "galaxy queue\ngalaxy queue --state failed\ngalaxy queue --all --json"},
      words);
  std::vector<Selection> selections = read_selections(arguments);
  for (Selection& selection : selections) {
    if (const auto state = arguments.choice("state", split_words(names_of(State()))))
      selection.state = static_cast<State>(*state);
    if (const auto kind = arguments.choice("kind", {"batch", "print"}))
      selection.kind = static_cast<Kind>(*kind);
    selection.name = arguments.value("name").value_or(selection.name);
    selection.finished = arguments.has("all") || selection.state >= State::succeeded;
    selection.mine = false;
  }
  Connection connection;
  list_queue(connection, selections, arguments.has("json"));
  return ExitStatus::done;
}

ExitStatus show_command(const Words& words) {
  const Arguments arguments(
      {"galaxy show [--json] ID|NAME",
       "Describes a request or an array. A name means your latest request of that name.",
       {json_option},
       "galaxy show 12\ngalaxy show --json nightly"},
      words);
  if (arguments.operands().size() != 1) fail_usage("galaxy show takes one request's id or name");
  Connection connection;
  const Selection selection = read_selections(arguments).at(0);
  const Request request = selection.ids.empty()
                              ? one_request(connection, selection)
                              : connection.call(List{selection, RequestId::none, 1}).requests.at(0);
  if (!selection.ids.empty() && request.array == selection.ids[0]) {
    show_array(connection, request, arguments.has("json"));
  } else {
    print_text(arguments.has("json") ? to_json(request_json(request)) : describe(request));
  }
  return ExitStatus::done;
}

ExitStatus cancel_command(const Words& words) {
  return change_command(Verb::cancel,
                        {"galaxy cancel [OPTIONS] ID|NAME...",
                         "Removes waiting requests, and ends running ones with all their processes.",
                         {},
                         "galaxy cancel 12 13\ngalaxy cancel 'sweep*'"},
                        words);
}

ExitStatus hold_command(const Words& words) {
  return change_command(
      Verb::hold,
      {"galaxy hold [OPTIONS] ID|NAME...", "Keeps waiting requests from starting.", {}, "galaxy hold 12"},
      words);
}

ExitStatus release_command(const Words& words) {
  return change_command(
      Verb::release,
      {"galaxy release [OPTIONS] ID|NAME...", "Lets held requests start.", {}, "galaxy release --all"},
      words);
}

ExitStatus rerun_command(const Words& words) {
  return change_command(
      Verb::rerun,
      {"galaxy rerun [OPTIONS] ID|NAME...\ngalaxy rerun --failed [ID|NAME...]",
       "Queues finished requests again, under the same ids and with the files and environment that they had.",
       {{"failed", "", "only those that failed"}, {"wait", "", "wait for them to end", 'w'}},
       "galaxy rerun 12\ngalaxy rerun --failed"},
      words);
}

ExitStatus modify_command(const Words& words) {
  Options printing = print_options();
  std::erase_if(printing, [](const Option& option) { return option.name == "begin"; });
  return change_command(Verb::modify,
                        {"galaxy modify ID|NAME... OPTIONS", "Changes requests that have not started.",
                         request_options() + job_options() + printing,
                         "galaxy modify 12 --priority 20 --after now\ngalaxy modify report --depend -1"},
                        words);
}

}  // namespace galaxy
