#include <map>

#include "base/arguments.h"
#include "clients/commands.h"
#include "clients/common/station_report.h"

namespace galaxy {
namespace {

std::string label(std::string_view name, std::string_view value) {
  std::string text = format("{}=\"", name);
  for (const char c : printable(value))
    text += c == '"' || c == '\\' ? std::string{'\\', c} : std::string(1, c);
  return text + '"';
}

void family(std::string_view name, std::string_view type, std::string_view help) {
  print("# HELP galaxy_{0} {1}\n# TYPE galaxy_{0} {2}\n", name, help, type);
}

void print_ledger_metrics(const std::vector<AccountUsage>& accounts) {
  const auto counter = [&](std::string_view name, std::string_view help, auto&& value) {
    family(name, "counter", help);
    for (const AccountUsage& each : accounts)
      print("galaxy_{}{{{},{}}} {}\n", name, label("user", each.user), label("account", each.account),
            value(each));
  };
  counter("runs_total", "Attempts that have ended.", [](const AccountUsage& each) { return each.runs; });
  counter("cpu_seconds_total", "CPU time used.",
          [](const AccountUsage& each) { return each.used.cpu.in_seconds(); });
  counter("elapsed_seconds_total", "Elapsed time used.",
          [](const AccountUsage& each) { return each.used.elapsed.in_seconds(); });
  counter("pages_total", "Pages printed.", [](const AccountUsage& each) { return each.used.pages; });
}

}  // namespace

ExitStatus metrics_command(const Words& words) {
  const Arguments arguments({"galaxy metrics",
                             "Prints the state of the queues in the Prometheus text format.",
                             {},
                             "galaxy metrics >galaxy.prom"},
                            words);
  if (!arguments.operands().empty()) fail_usage("galaxy metrics takes no operands");
  Connection connection;
  const SystemStatus status = connection.call(Inspect());
  family("daemon_up", "gauge", "Whether the daemon is connected.");
  for (const char* name : {"quasar", "batcon", "sprint", "lptspl"}) {
    print("galaxy_daemon_up{{{}}} {}\n", label("daemon", name),
          std::count_if(status.daemons.begin(), status.daemons.end(),
                        [&](const DaemonStatus& each) { return each.name == name; }));
  }
  family("requests", "gauge", "Unfinished requests.");
  for (const Kind kind : {Kind::batch, Kind::print}) {
    for (const State state : {State::waiting, State::held, State::running}) {
      int64_t count = 0;
      for (const Tally& tally : status.tallies)
        count += tally.kind == kind && tally.state == state ? tally.count : 0;
      print("galaxy_requests{{{},{}}} {}\n", label("kind", name_of(kind)), label("state", name_of(state)),
            count);
    }
  }
  family("stations", "gauge", "Streams, printers and readers.");
  std::map<std::string, int64_t> stations;
  for (const Station& each : status.stations)
    ++stations[label("kind", to_lower(name_of(each.kind))) + "," +
               label("status", to_lower(status_of(each)))];
  for (const auto& [labels, count] : stations) print("galaxy_stations{{{}}} {}\n", labels, count);
  family("open_questions", "gauge", "Questions that await the operator.");
  print("galaxy_open_questions {}\n", status.questions);
  print_ledger_metrics(connection.call(ReadLedger()).accounts);
  return ExitStatus::done;
}

}  // namespace galaxy
