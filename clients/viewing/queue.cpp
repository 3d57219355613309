#include "clients/viewing/queue.h"

#include "clients/commands.h"
#include "clients/common/json.h"
#include "clients/common/meaning.h"
#include "clients/common/options.h"
#include "clients/common/queue_table.h"
#include "clients/common/request_report.h"
#include "clients/common/table.h"

namespace galaxy {

void list_queue(Connection& connection, const std::vector<Selection>& selections, bool json,
                bool directories) {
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
  if (json) return list.end();
  QueueLayout layout = QueueLayout::of_output();
  layout.directories = directories;
  print_text(table.text(layout));
  if (layout.for_people && table.rows().empty() && !selections.at(0).finished)
    print_text("galaxy queue --all lists the finished requests too.\n");
}

ExitStatus queue_command(const Words& words) {
  const Options own = {{"all", "", "finished requests too", 'a'},
                       {"state", "STATE", "only those in this state"},
                       {"kind", "KIND", "only batch or only print"},
                       {"name", "NAME", "the same as --named"},
                       {"directories", "", "show where each job runs", 'd'},
                       json_option};
  const Arguments arguments(
      {"galaxy queue [OPTIONS] [ID|NAME...]",
       "Lists the unfinished requests: what each runs, for how long, and what it waits for. An array is one\n"
       "line, unless its id is given.",
       own + selection_options(), "galaxy queue\ngalaxy queue --state failed\ngalaxy queue --all --json"},
      words);
  Connection connection;
  std::vector<Selection> selections =
      read_selections(arguments, with_ranges_opened(connection, arguments, arguments.operands()));
  for (Selection& selection : selections) {
    if (const auto state = arguments.choice("state", split_words(names_of(State()))))
      selection.state = static_cast<State>(*state);
    if (const auto kind = arguments.choice("kind", {"batch", "print"}))
      selection.kind = static_cast<Kind>(*kind);
    selection.name = arguments.value("name").value_or(selection.name);
    selection.finished = arguments.has("all") || selection.state >= State::succeeded;
    selection.mine = false;
  }
  const bool json = arguments.has("json");
  for (Selection& selection : selections) {
    // Scripts take an empty list to mean that all of that name have ended.
    const bool only_named = !selection.name.empty() &&
                            selection.name.find_first_of("*?") == std::string::npos && !selection.finished &&
                            !selection.state && !arguments.has("named") && !arguments.has("name");
    if (!only_named || !is_users_terminal(1) || json) continue;
    const RequestIds ids = connection.call(Resolve{{.name = selection.name, .user = selection.user}}).ids;
    if (!ids.empty()) selection = {.ids = ids, .kind = selection.kind};
  }
  list_queue(connection, selections, json, arguments.has("directories"));
  return ExitStatus::done;
}

}  // namespace galaxy
