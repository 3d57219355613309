#include "clients/viewing/wait.h"

#include <unistd.h>

#include <set>

#include "clients/commands.h"
#include "clients/common/json.h"
#include "clients/common/meaning.h"
#include "clients/common/options.h"
#include "clients/common/request_report.h"
#include "clients/common/table.h"

namespace galaxy {
namespace {

constexpr int64_t most_failures_told = 10;

class ProgressBar {
 public:
  ~ProgressBar() {
    if (drawn_) write_to_terminal("\r\x1b[K");
  }
  bool wanted() const { return wanted_; }

  void draw(Connection& connection, const Verdict& verdict) {
    std::string line = meter_.line(verdict, uptime());
    if (verdict.total == 1) {
      for (const Request& request : connection.list({.ids = verdict.ids, .unless_pruned = true}))
        line = printable(outcome_line(request));
    }
    line = format("{}  {}", format_duration(uptime() - began_), line);
    write_to_terminal(
        format("\r{}\x1b[K", cut_to(line, (terminal_width(2) > 0 ? terminal_width(2) : 80) - 1)));
    drawn_ = true;
  }

 private:
  static void write_to_terminal(std::string_view text) { std::ignore = write(2, text.data(), text.size()); }
  bool wanted_ = is_users_terminal(2);
  bool drawn_ = false;
  Duration began_ = uptime();
  ProgressMeter meter_;
};

// The verdict when all have ended, or at the deadline.
Verdict wait_until(Connection& connection, const std::vector<Selection>& selections,
                   std::optional<Duration> deadline) {
  ProgressBar progress;
  Await call{selections, {}, connection.instance().enclosing_job()};
  const Duration usual = progress.wanted()                ? milliseconds(500)
                         : call.within == RequestId::none ? long_patience
                                                          : patience_in_job;
  std::set<std::string> warned;
  // The first answer comes soon, as it may hold warnings.
  for (Duration patience = milliseconds(progress.wanted() ? 100 : 500);; patience = usual) {
    call.patience = deadline ? std::clamp(*deadline - uptime(), Duration(), patience) : patience;
    Verdict verdict = connection.call(call);
    for (const std::string& warning : verdict.warnings) {
      if (warned.insert(warning).second) warn("{}", warning);
    }
    if (verdict.unfinished == 0 || (deadline && uptime() >= *deadline)) return verdict;
    call.selections = {{verdict.ids}};
    if (progress.wanted()) progress.draw(connection, verdict);
  }
}

// In pieces that are short enough to send with every page of a listing.
std::vector<Selection> selections_of(const RequestIds& ids) {
  constexpr ptrdiff_t at_a_time = 500;
  std::vector<Selection> selections;
  for (auto first = ids.begin(); first != ids.end();) {
    const auto end = first + std::min(at_a_time, ids.end() - first);
    selections.push_back({.ids = {std::exchange(first, end), end}, .unless_pruned = true});
  }
  return selections;
}

void print_json(Connection& connection, const Verdict& verdict, bool single) {
  JsonList list;
  const auto add = [&](const Value& json) { single ? print_text(to_json(json)) : list.add(json); };
  for (const PrunedRequest& pruned : verdict.pruned) add(pruned_json(pruned.id, pruned.state));
  for (const Selection& selection : selections_of(verdict.ids))
    connection.for_each(selection, [&](const Request& request) { add(request_json(request)); });
  if (!single) list.end();
}

void report_failures(Connection& connection, const Verdict& verdict) {
  Words lines;
  for (const PrunedRequest& pruned : verdict.pruned) {
    if (is_unsuccessful(pruned.state)) {
      lines.push_back(format("request {} {}, and has since been pruned", number_of(pruned.id),
                             pruned.state == State::failed ? "failed" : "was cancelled"));
    }
  }
  for (Selection selection : selections_of(verdict.ids)) {
    if (std::ssize(lines) >= most_failures_told) break;
    selection.unsuccessful = true;
    for (const Request& request :
         connection.call(List{selection, RequestId::none, most_failures_told}).requests)
      lines.push_back(outcome_line(request));
  }
  const bool all_kept = std::ssize(lines) >= std::min(verdict.unsuccessful, most_failures_told);
  lines.resize(std::min<size_t>(lines.size(), most_failures_told));
  for (const std::string& line : lines) report('?', line);
  if (verdict.unsuccessful > std::ssize(lines)) {
    report('?', format("{} in all did not succeed{}", counted(verdict.unsuccessful, "request"),
                       all_kept ? "" : ", counting those that have been pruned"));
  }
}

// A job that was cancelled before it ran, or has been pruned, has no status of its own.
ExitStatus first_failures_status(Connection& connection, const Verdict& verdict) {
  for (Selection selection : selections_of(verdict.ids)) {
    selection.unsuccessful = true;
    const Listing failures = connection.call(List{selection, RequestId::none, 1});
    if (failures.requests.empty()) continue;
    const int64_t code = failures.requests[0].progress.exit_code.value_or(0);
    return code > 0 && code < 256 ? static_cast<ExitStatus>(code) : ExitStatus::failed;
  }
  return ExitStatus::failed;
}

}  // namespace

std::string ProgressMeter::line(const Verdict& verdict, Duration time) {
  constexpr int64_t bar_width = 20;
  const int64_t total = verdict.total, done = total - verdict.unfinished, filled = done * bar_width / total;
  if (!unfinished_at_first_)
    std::tie(unfinished_at_first_, first_look_) = std::pair(verdict.unfinished, time);
  if (std::exchange(unfinished_, verdict.unfinished) != verdict.unfinished) last_end_ = time;
  std::string text =
      format("[{:#<{}}{:.<{}}] {} of {} finished", "", filled, "", bar_width - filled, done, total);
  if (verdict.unsuccessful > 0) text += format(", {} failed", verdict.unsuccessful);
  if (const int64_t ended = *unfinished_at_first_ - verdict.unfinished; ended > 0) {
    const Duration left = (last_end_ - first_look_) * verdict.unfinished / ended - (time - last_end_);
    text += format(", about {} left", format_duration(std::max(left, seconds(1))));
  }
  return text;
}

ExitStatus await_requests(Connection& connection, const std::vector<Selection>& selections,
                          std::optional<Duration> timeout, bool json, bool single, bool exit_code) {
  const auto deadline = timeout ? std::optional(uptime() + *timeout) : std::nullopt;
  if (deadline) connection.give_up_at(*deadline + seconds(10));
  const Verdict verdict = wait_until(connection, selections, deadline);
  connection.give_up_at(uptime() + hours(1));
  if (json) print_json(connection, verdict, single);
  if (verdict.unsuccessful > 0) report_failures(connection, verdict);
  if (verdict.unfinished > 0)
    throw Error(
        format("timed out with {} unfinished; galaxy queue says why", counted(verdict.unfinished, "request")),
        ExitStatus::timed_out);
  if (verdict.unsuccessful == 0) return ExitStatus::done;
  connection.call(Acknowledge{verdict.ids});
  return exit_code ? first_failures_status(connection, verdict) : ExitStatus::failed;
}

ExitStatus wait_command(const Words& words) {
  const Arguments arguments(
      {"galaxy wait [OPTIONS] [ID|NAME...]",
       "Waits for the requests to end, or for all of yours that do not recur. The exit status is 0 if all\n"
       "succeeded, 1 if not, and 124 if the time ran out. With no id or name, a request that failed earlier\n"
       "counts too, unless a wait has reported it.",
       Options{{"timeout", "SECONDS", "give up after this long"}, exit_code_option, json_option} +
           selection_options(),
       "galaxy wait\ngalaxy wait 12 13 --timeout 10m\ngalaxy wait --exit-code 12"},
      words);
  const auto timeout = read_duration(arguments, "timeout");
  Connection connection;
  std::vector<Selection> selections =
      read_selections(arguments, with_ranges_opened(connection, arguments, arguments.operands(), true));
  for (Selection& selection : selections) selection.mine = selection.ids.empty();
  return await_requests(connection, selections, timeout, arguments.has("json"), false,
                        arguments.has("exit-code"));
}

}  // namespace galaxy
