#include "clients/common/station_report.h"

#include <map>

#include "clients/common/json.h"
#include "clients/common/table.h"

namespace galaxy {
namespace {

std::string range_text(const Range& range) {
  return range.most == Range().most ? format("{}:*", range.least) : format("{}:{}", range.least, range.most);
}

}  // namespace

std::string status_of(const Station& station) {
  const bool busy = station.running != RequestId::none;
  if (!station.started) return busy ? "Shutting Down" : "Not Started";
  if (station.stopped) return busy ? "Stop is Pending" : "Stopped";
  if (!station.status.empty()) return station.status.substr(0, station.status.find_first_of(" :"));
  return busy ? "Active" : "Idle";
}

Value station_json(const Station& station) {
  const auto pair = [](const Range& range) {
    return Value::List{range.least, range.most == Range().most ? Value() : range.most};
  };
  return Value::object(
      {{"kind", to_lower(name_of(station.kind))},
       {"number", station.number},
       {"name", unless_empty(station.name)},
       {"status", status_of(station)},
       {"request", id_or_null(station.running)},
       {"next", id_or_null(station.next)},
       {"priority_limits", pair(station.priorities)},
       {station.kind == StationKind::printer ? "page_limits" : "time_limits", pair(station.sizes)},
       {"operator_intervention", station.assistance},
       {"forms", unless_empty(station.forms)}});
}

std::string station_status_table(Connection& connection, const std::vector<Station>& stations, size_t width) {
  std::map<RequestId, Request> running;
  connection.for_each({.state = State::running}, [&](Request& request) { running[request.id] = request; });
  Table table({"OBJECT", "STATUS", ">REQUEST", "NAME", "USER", "DETAIL"});
  for (const Station& station : stations) {
    const auto found = running.find(station.running);
    if (found == running.end()) {
      table.add({station.title(), status_of(station), "", "", "",
                 station.forms.empty() ? station.status : "forms " + station.forms});
      continue;
    }
    const Request& request = found->second;
    const auto says = [&](const char* words) {
      return request.progress.reason.find(words) != std::string::npos;
    };
    std::string detail = format("for {}", format_duration(now() - request.progress.started.value_or(now())));
    if (request.progress.used.pages > 0 && request.is_print())
      detail += ", " + counted(request.progress.used.pages, "page");
    table.add({station.title(),
               says("waiting for the operator")             ? "Opr Resp Wait"
               : says("is off line")                        ? "Offline"
               : says("stopped by") || says("paused until") ? "Stopped"
                                                            : status_of(station),
               std::to_string(number_of(request.id)), request.options.name, request.origin.owner,
               detail + (request.progress.reason.empty() ? "" : "; " + request.progress.reason)});
  }
  return table.text(width);
}

std::string station_parameter_table(const std::vector<Station>& stations, size_t width) {
  Table table({"OBJECT", "LIMITS", "PRIORITIES", "OTHER"});
  for (const Station& station : stations) {
    if (station.kind == StationKind::reader) continue;
    const bool printer = station.kind == StationKind::printer;
    table.add({station.title(), range_text(station.sizes) + (printer ? " pages" : " minutes"),
               range_text(station.priorities),
               !printer
                   ? (station.assistance ? "OPR-INTERVENTION" : "NOOPR-INTERVENTION")
                   : "forms " + station.forms +
                         (station.limit_action.empty() ? "" : ", past the limit " + station.limit_action)});
  }
  return table.text(width);
}

}  // namespace galaxy
