#include "clients/waiting.h"

#include <unistd.h>

#include "base/files.h"
#include "clients/commands.h"
#include "clients/display.h"
#include "clients/options.h"
#include "clients/table.h"

namespace galaxy {
namespace {

constexpr int most_failures_told = 10;

class Progress {
 public:
  ~Progress() {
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
  Progress progress;
  for (Wait call{selection};;) {
    call.patience = progress.wanted() ? milliseconds(500) : long_patience;
    if (deadline) call.patience = std::clamp(*deadline - uptime(), Duration(), call.patience);
    const Waited waited = connection.call(call);
    if (waited.unfinished == 0 || (deadline && uptime() >= *deadline)) return waited;
    if (selection.ids.empty()) call.selection = {waited.ids};
    if (progress.wanted()) progress.draw(connection, waited);
  }
}

// Returns the offset reached.
int64_t copy_part(const Descriptor& file, int64_t from, std::optional<int64_t> to) {
  char buffer[65536];
  for (ssize_t count = 0;
       (count = pread(file.get(), buffer,
                      std::clamp<int64_t>(to.value_or(INT64_MAX) - from, 0, sizeof buffer), from)) > 0;) {
    write_all(1, {buffer, static_cast<size_t>(count)}, "standard output");
    from += count;
  }
  return from;
}

Selection latest_if_named(Connection& connection, Selection selection) {
  if (!selection.ids.empty() || selection.name.empty()) return selection;
  if (!connection.call(List{selection, RequestId::none, 1}).requests.empty()) return selection;
  return {{one_request(connection, selection).id}};
}

}  // namespace

Request one_request(Connection& connection, Selection selection) {
  selection.finished = true;
  std::optional<Request> latest;
  connection.for_each(selection, [&](Request& request) {
    if (latest && !selection.ids.empty()) {
      fail("{} is an array; name one of its members, which begin at request {}", number_of(selection.ids[0]),
           number_of(latest->id));
    }
    if (request.log_of == RequestId::none || !latest) latest = std::move(request);
  });
  if (!latest) fail("there is no request named {}", selection.name);
  return *latest;
}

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
    if (request.state > State::succeeded && ++unsuccessful <= most_failures_told)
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

void copy_log(Connection& connection, Request request, bool follow) {
  const std::string id = std::to_string(number_of(request.id));
  if (request.print) fail("request {} is a print request, whose run log is on its trailer page", id);
  if (request.log.empty()) fail("request {} belongs to {}, and so does its log", id, request.owner);
  const auto refresh = [&](Duration patience, bool until_started) {
    connection.call(Wait{{{request.id}}, patience, until_started});
    request = connection.list({{request.id}}).at(0);
  };
  // A job that has just been given a stream says within moments where its log begins.
  const Duration patience = uptime() + seconds(1);
  while (!request.log_start && !is_finished(request.state) &&
         (follow || (request.attempt && uptime() < patience))) {
    request.attempt ? refresh(milliseconds(10), false) : refresh(long_patience, true);
  }
  if (!request.log_start) return warn("there is no log, as {}", outcome_line(request));
  const Descriptor file = try_open_file(request.log, O_RDONLY | O_NONBLOCK);
  if (!file && request.delete_log && errno == ENOENT)
    fail("the log of request {} has been deleted, as was asked", id);
  if (!file) fail_errno("cannot read {}, the log of request {}", request.log, id);
  flush_output();
  Duration pause = milliseconds(10);
  for (int64_t offset = lseek(file.get(), 0, SEEK_END) < *request.log_start ? 0 : *request.log_start;;) {
    const int64_t reached = copy_part(file, offset, request.log_end);
    if (!follow || is_finished(request.state)) return;
    pause =
        reached > std::exchange(offset, reached) ? milliseconds(10) : std::min(pause * 2, milliseconds(200));
    request.attempt ? refresh(pause, false) : refresh(long_patience, true);
  }
}

ExitStatus report_submission(Connection& connection, const Submitted& submitted,
                             const AfterSubmission& after) {
  const Request& first = submitted.first;
  const bool array = first.array != RequestId::none;
  const RequestId id = array ? first.array : first.id;
  for (const std::string& notice : submitted.notices) warn("{}", notice);
  const std::string what = !array               ? "request"
                           : submitted.existing ? "array"
                                                : format("{}, array", counted(submitted.count, "member"));
  const std::string line =
      format("[{} job {} {}, {} {}]\n", first.print ? "Printer" : "Batch", printable(first.name),
             submitted.existing ? "was already queued" : "queued", what, number_of(id));
  if (after.follow) {
    if (isatty(2) != 0) write_all(2, line, "standard error");
    copy_log(connection, first, true);
  } else if (!after.json) {
    print_text(after.dec_form || isatty(1) != 0 ? line : format("{}\n", number_of(id)));
  }
  if (after.wait || after.follow) {
    flush_output();
    const ExitStatus status = await_requests(connection, {{{id}}}, std::nullopt, after.json, !array);
    for (const std::string& path :
         first.print && !after.json ? one_request(connection, {{id}}).printouts : Words())
      print("{}\n", printable(path));
    return status;
  }
  if (after.json && !array) print_text(to_json(request_json(first)));
  if (after.json && array) {
    JsonList list;
    connection.for_each({{id}}, [&](const Request& request) { list.add(request_json(request)); });
    list.end();
  }
  if (is_finished(first.state)) warn("{}", outcome_line(first));
  return ExitStatus::done;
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

ExitStatus log_command(const Words& words) {
  const Arguments arguments(
      {"galaxy log [--follow] ID|NAME",
       "Shows what a job has written to its log. For an array, shows each member's in turn.",
       {{"follow", "", "go on until the job ends", 'f'}},
       "galaxy log 12\ngalaxy log --follow nightly"},
      words);
  if (arguments.operands().size() != 1) fail_usage("galaxy log takes one request's id or name");
  Connection connection;
  const Selection selection = read_selections(arguments).at(0);
  for (const Request& request :
       selection.ids.empty() ? std::vector{one_request(connection, selection)} : connection.list(selection)) {
    const bool member = !selection.ids.empty() && request.array == selection.ids[0];
    if (member) print("==> request {}, index {} <==\n", number_of(request.id), request.array_index);
    copy_log(connection, request, arguments.has("follow"));
  }
  return ExitStatus::done;
}

}  // namespace galaxy
