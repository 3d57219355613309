#include <unistd.h>

#include "clients/commands.h"
#include "clients/common/options.h"
#include "clients/common/queue_table.h"
#include "clients/common/station_report.h"
#include "clients/common/table.h"
#include "clients/monitoring/full_screen.h"

namespace galaxy {
namespace {

std::string top_view(Connection& connection) {
  constexpr size_t most_stations = 12;
  const size_t width = terminal_width();
  SystemStatus status = connection.call(Inspect());
  const auto counts = count_by_state(status.tallies);
  std::string text = format("GALAXY  {}  {}\n\n", format_time(now(), "%H:%M:%S"),
                            describe_counts(counts).empty() ? "nothing queued" : describe_counts(counts));
  if (const auto questions = connection.call(Listen()).messages; !questions.empty()) {
    Table table({">QUESTION", ">REQUEST", "TEXT"});
    for (const OperatorMessage& each : questions)
      table.add({std::to_string(each.id), std::to_string(number_of(each.request)), each.text});
    text += table.text(width) + "\n";
  }
  const size_t idle = status.stations.size() <= most_stations
                          ? 0
                          : std::erase_if(status.stations, [](const Station& station) {
                              return station.name.empty() && station.running == RequestId::none;
                            });
  text += station_status_table(connection, status.stations, width);
  text += idle > 0 ? format("and {} with no job\n\n", counted(static_cast<int64_t>(idle), "stream")) : "\n";
  QueueTable table;
  const Listing listing = connection.call(List{.most = 200, .fold = true});
  table.add(listing);
  return text + table.text(width) + (listing.more ? "galaxy queue lists the rest.\n" : "");
}

}  // namespace

ExitStatus top_command(const Words& words) {
  const Arguments arguments(
      {"galaxy top [--interval SPAN]",
       "A live view of the streams, printers, queues and open questions. Type q to leave.",
       {{"interval", "SPAN", "the time between looks (default 1 second)"},
        {"once", "", "print one view, as without a terminal"}},
       "galaxy top"},
      words);
  if (!arguments.operands().empty()) fail_usage("galaxy top takes no operands");
  const Duration interval =
      std::max(read_duration(arguments, "interval").value_or(seconds(1)), milliseconds(50));
  Connection connection;
  std::string view = top_view(connection);
  if (arguments.has("once") || isatty(1) == 0 || getenv("GALAXY_JOB_ID") != nullptr) {
    print_text(view);
    return ExitStatus::done;
  }
  for (const FullScreen screen; FullScreen::draw(view), screen.pause(interval);) view = top_view(connection);
  return ExitStatus::done;
}

}  // namespace galaxy
