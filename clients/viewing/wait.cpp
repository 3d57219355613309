#include "clients/viewing/wait.h"

#include <unistd.h>

#include "clients/commands.h"
#include "clients/common/json.h"
#include "clients/common/options.h"
#include "clients/common/request_report.h"
#include "clients/common/table.h"
#include "clients/viewing/show.h"

namespace galaxy {
namespace {

constexpr int most_failures_told = 10;

class ProgressBar {
 public:
  ~ProgressBar() {
    if (drawn_) write_to_terminal("\r\x1b[K");
  }
  bool wanted() const { return wanted_; }

  void draw(Connection& connection, const Waited& waited) {
    const int64_t total = std::ssize(waited.ids), done = total - waited.unfinished;
    std::string line = format("[{:#<{}}{:.<{}}] {} of {} finished", "", done * 20 / total, "",
                              20 - done * 20 / total, done, total);
    if (total == 1) line = printable(outcome_line(connection.list({waited.ids}).at(0)));
    line = format("{}  {}", format_duration(uptime() - began_), line);
    write_to_terminal(
        format("\r{}\x1b[K", utf8_prefix(line, (terminal_width() > 0 ? terminal_width() : 80) - 1)));
    drawn_ = true;
  }

 private:
  static void write_to_terminal(std::string_view text) { std::ignore = write(2, text.data(), text.size()); }
  // A job's terminal is a log.
  bool wanted_ = isatty(2) != 0 && getenv("GALAXY_JOB_ID") == nullptr;
  bool drawn_ = false;
  Duration began_ = uptime();
};

// Returns what the selection came to, and how much of it is unfinished at the deadline.
Waited wait_until(Connection& connection, const Selection& selection, std::optional<Duration> deadline) {
  ProgressBar progress;
  for (Wait call{selection};;) {
    call.patience = progress.wanted() ? milliseconds(500) : long_patience;
    if (deadline) call.patience = std::clamp(*deadline - uptime(), Duration(), call.patience);
    const Waited waited = connection.call(call);
    if (waited.unfinished == 0 || (deadline && uptime() >= *deadline)) return waited;
    if (selection.ids.empty()) call.selection = {waited.ids};
    if (progress.wanted()) progress.draw(connection, waited);
  }
}

Selection latest_if_named(Connection& connection, Selection selection) {
  if (!selection.ids.empty() || selection.name.empty()) return selection;
  if (!connection.call(List{selection, RequestId::none, 1}).requests.empty()) return selection;
  return {{one_request(connection, selection).id}};
}

}  // namespace

ExitStatus await_requests(Connection& connection, const std::vector<Selection>& selections,
                          std::optional<Duration> timeout, bool json, bool single) {
  const auto deadline = timeout ? std::optional(uptime() + *timeout) : std::nullopt;
  if (deadline) connection.give_up_at(*deadline + seconds(10));
  std::vector<Selection> awaited;
  int64_t unfinished = 0, unsuccessful = 0;
  for (const Selection& selection : selections) {
    const Waited waited = wait_until(connection, latest_if_named(connection, selection), deadline);
    unfinished += waited.unfinished;
    for (size_t at = 0; at < waited.ids.size(); at += 500) {
      awaited.push_back(
          {{waited.ids.begin() + static_cast<ptrdiff_t>(at),
            waited.ids.begin() + static_cast<ptrdiff_t>(std::min(at + 500, waited.ids.size()))}});
    }
  }
  connection.give_up_at(uptime() + hours(1));
  JsonList list;
  const auto take = [&](const Request& request) {
    if (json) single ? print_text(to_json(request_json(request))) : list.add(request_json(request));
    if (is_unsuccessful(request.state()) && ++unsuccessful <= most_failures_told)
      report('?', outcome_line(request));
  };
  for (Selection& selection : awaited) {
    selection.unsuccessful = !json;
    connection.for_each(selection, take);
  }
  if (json && !single) list.end();
  if (unsuccessful > most_failures_told)
    report('?', format("{} requests in all did not succeed", unsuccessful));
  if (unfinished > 0)
    throw Error(format("timed out with {} unfinished", counted(unfinished, "request")),
                ExitStatus::timed_out);
  return unsuccessful > 0 ? ExitStatus::failed : ExitStatus::done;
}

ExitStatus wait_command(const Words& words) {
  const Arguments arguments(
      {"galaxy wait [OPTIONS] [ID|NAME...]",
       "Waits for the requests to end, or for all of yours that do not recur. The exit status is 0 if all\n"
       "succeeded, 1 if not, and 124 if the time ran out.",
       Options{{"timeout", "SECONDS", "give up after this long"}, json_option} + selection_options(),
       "galaxy wait\ngalaxy wait 12 13 --timeout 10m"},
      words);
  std::vector<Selection> selections = read_selections(arguments);
  for (Selection& selection : selections) selection.mine = selection.ids.empty();
  const auto timeout = read_duration(arguments, "timeout");
  Connection connection;
  return await_requests(connection, selections, timeout, arguments.has("json"));
}

}  // namespace galaxy
