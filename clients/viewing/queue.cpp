#include "clients/viewing/queue.h"

#include "clients/commands.h"
#include "clients/common/json.h"
#include "clients/common/options.h"
#include "clients/common/queue_table.h"
#include "clients/common/request_report.h"
#include "clients/common/table.h"

namespace galaxy {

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

}  // namespace galaxy
