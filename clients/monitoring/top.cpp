#include <unistd.h>

#include "clients/commands.h"
#include "clients/common/options.h"
#include "clients/common/queue_table.h"
#include "clients/common/station_report.h"
#include "clients/common/table.h"
#include "clients/monitoring/job_picker.h"

namespace galaxy {
namespace {

constexpr size_t most_stations_in_one_view = 12;

std::string heading_of(const SystemStatus& status) {
  const std::string counts = describe_counts(count_by_state(status.tallies));
  return format("GALAXY  {}  {}", format_time(now(), "%H:%M:%S"), counts.empty() ? "nothing queued" : counts);
}

std::string open_questions(Connection& connection, size_t width) {
  Table table({">QUESTION", ">REQUEST", "TEXT"});
  for (const OperatorMessage& each : connection.call(Listen()).messages)
    table.add({std::to_string(each.id), std::to_string(number_of(each.request)), each.text});
  return table.empty() ? "" : table.text(width) + "\n";
}

bool is_stream(const Station& station) {
  return station.name.empty();
}

bool is_stream_without_job(const Station& station) {
  return is_stream(station) && station.running == RequestId::none;
}

std::string single_view(Connection& connection) {
  const QueueLayout layout = QueueLayout::of_output();
  SystemStatus status = connection.call(Inspect());
  std::string text = heading_of(status) + "\n\n" + open_questions(connection, layout.width);
  const size_t idle = status.stations.size() <= most_stations_in_one_view
                          ? 0
                          : std::erase_if(status.stations, is_stream_without_job);
  text += station_status_table(connection, status.stations, layout.width);
  if (idle > 0) text += format("and {} with no job\n", counted(static_cast<int64_t>(idle), "stream"));
  QueueTable table;
  const Listing listing = connection.call(List{.most = 200, .fold = true});
  table.add(listing);
  return text + "\n" + table.text(layout) + (listing.more ? "galaxy queue lists the rest.\n" : "");
}

// Past `most_stations`, it lists only those of which the list of jobs does not tell enough.
std::string system_view(Connection& connection, size_t width, size_t most_stations) {
  SystemStatus status = connection.call(Inspect());
  std::vector<Station>& stations = status.stations;
  const int64_t streams = std::count_if(stations.begin(), stations.end(), is_stream);
  const int64_t busy = streams - std::count_if(stations.begin(), stations.end(), is_stream_without_job);
  const std::string text = format("{}; {} of {} busy\n\n{}", heading_of(status), busy,
                                  counted(streams, "stream"), open_questions(connection, width));
  if (stations.size() > most_stations) {
    std::erase_if(stations, [](const Station& station) {
      return status_of(station) == "Idle" || (status_of(station) == "Active" && is_stream(station));
    });
  }
  return stations.empty() ? text : text + station_status_table(connection, stations, width);
}

// The jobs get two thirds of the screen at least.
Words live_view(Connection& connection, JobPicker& picker) {
  QueueLayout layout = QueueLayout::of_output();
  layout.width = layout.width == 0 ? 80 : std::max<size_t>(layout.width, 20);
  const size_t height = std::max<size_t>(FullScreen::height(), 6), room = height / 3;
  Words lines = split(trim_right(system_view(connection, layout.width, height / 8)), '\n');
  if (lines.size() > room) {
    lines.resize(room);
    lines.back() = "galaxy top --once shows the rest.";
  }
  for (std::string& line : lines) line = cut_to(line, layout.width);
  lines.emplace_back();
  for (std::string& line : picker.view(layout, height - lines.size())) lines.push_back(std::move(line));
  return lines;
}

}  // namespace

ExitStatus top_command(const Words& words) {
  const Arguments arguments(
      {"galaxy top [--interval SPAN]",
       "A live view of the streams, printers, open questions and jobs, with the end of one job's log. Pick a "
       "job\n"
       "with the arrow keys, or j and k, and open an array with Enter. Then c cancels it, h holds or "
       "releases it,\n"
       "p pauses or resumes it, and r runs it again; of an array with failures, only those. q leaves.",
       {{"interval", "SPAN", "the time between looks (default 1 second)"},
        {"once", "", "print one view, as without a terminal"}},
       "galaxy top"},
      words);
  if (!arguments.operands().empty()) fail_usage("galaxy top takes no operands");
  const Duration interval =
      std::max(read_duration(arguments, "interval").value_or(seconds(1)), milliseconds(50));
  Connection connection;
  if (arguments.has("once") || !is_users_terminal(1)) {
    print_text(single_view(connection));
    return ExitStatus::done;
  }
  JobPicker picker(connection);
  Words view = live_view(connection, picker);
  for (FullScreen screen;; view = live_view(connection, picker)) {
    FullScreen::draw(view);
    const Key key = screen.next_key(interval);
    if (key == Key::leave || (key != Key::none && !picker.press(key))) break;
  }
  return ExitStatus::done;
}

}  // namespace galaxy
