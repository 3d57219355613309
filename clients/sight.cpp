// top, usage and metrics.
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/signalfd.h>
#include <termios.h>
#include <unistd.h>

#include <csignal>

#include "clients/commands.h"
#include "clients/display.h"
#include "clients/options.h"
#include "clients/table.h"
#include "protocol/moment.h"

namespace galaxy {
namespace {

// The alternate screen, with keys read as they are typed.
class FullScreen {
 public:
  FullScreen() : keyboard_(tcgetattr(0, &before_) == 0) {
    sigset_t signals;
    sigemptyset(&signals);
    for (const int each : {SIGINT, SIGTERM, SIGQUIT, SIGWINCH}) sigaddset(&signals, each);
    sigprocmask(SIG_BLOCK, &signals, nullptr);
    signals_.reset(signalfd(-1, &signals, SFD_CLOEXEC));
    termios modes = before_;
    modes.c_lflag &= ~(ICANON | ECHO);
    modes.c_cc[VSUSP] = _POSIX_VDISABLE;
    tcsetattr(0, TCSANOW, &modes);
    print_text("\x1b[?1049h\x1b[?25l");
  }
  FullScreen(const FullScreen&) = delete;
  ~FullScreen() {
    std::fputs("\x1b[?25h\x1b[?1049l", stdout);
    std::fflush(stdout);
    tcsetattr(0, TCSANOW, &before_);
  }

  static void draw(const std::string& text) {
    winsize size{24, 80};
    ioctl(1, TIOCGWINSZ, &size);
    Words lines = split(text, '\n');
    lines.resize(std::min<size_t>(lines.size(), size.ws_row > 0 ? size.ws_row : 24));
    print("\x1b[H{}\x1b[J", join(lines, "\x1b[K\n"));
    flush_output();
  }

  // False when the user wants to leave.
  bool pause(Duration span) const {
    pollfd watched[] = {{keyboard_ ? 0 : -1, POLLIN, 0}, {signals_.get(), POLLIN, 0}};
    poll(watched, 2, poll_timeout(span));
    if (char key = 0; watched[0].revents != 0) return read(0, &key, 1) == 1 && key != 'q' && key != 'Q';
    signalfd_siginfo signal{};
    return watched[1].revents == 0 ||
           (read(signals_.get(), &signal, sizeof signal) > 0 && signal.ssi_signo == SIGWINCH);
  }

 private:
  termios before_{};
  bool keyboard_;
  Descriptor signals_;
};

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

ExitStatus usage_command(const Words& words) {
  const Arguments arguments(
      {"galaxy usage [OPTIONS]",
       "Totals what has been used, by user and account. Only an operator sees other users.",
       {{"since", "DATE", "from this day on, counting whole days in UTC"},
        {"user", "USER", "only this user"},
        {"account", "NAME", "only this account"},
        json_option},
       "galaxy usage --since 2026-10-01"},
      words);
  if (!arguments.operands().empty()) fail_usage("galaxy usage takes no operands");
  const auto since = arguments.value("since");
  const Time from = since ? parse_moment(*since + " 0:00Z", now()) : Time();
  if (from > now()) fail_usage("--since {} is in the future; give the year too", *since);
  Table table({"USER", "ACCOUNT", ">RUNS", ">CPU", ">ELAPSED", ">PEAK MEMORY", ">PAGES"});
  Value list = Value::List();
  for (const auto& [user, account, runs, used] : Connection().call(ReadLedger{from}).accounts) {
    if (arguments.value("user").value_or(user) != user ||
        arguments.value("account").value_or(account) != account)
      continue;
    table.add({user, account, std::to_string(runs), format_duration(used.cpu), format_duration(used.elapsed),
               format_size(used.peak_memory), std::to_string(used.pages)});
    list.push(Value::object({{"user", user},
                             {"account", account},
                             {"runs", runs},
                             {"cpu_seconds", used.cpu.in_seconds()},
                             {"elapsed_seconds", used.elapsed.in_seconds()},
                             {"peak_memory", used.peak_memory},
                             {"pages", used.pages}}));
  }
  print_text(arguments.has("json") ? to_json(list) : table.text(terminal_width()));
  return ExitStatus::done;
}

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
