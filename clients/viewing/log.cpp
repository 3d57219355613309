#include "clients/viewing/log.h"

#include <unistd.h>

#include "base/files.h"
#include "clients/commands.h"
#include "clients/common/options.h"
#include "clients/common/request_report.h"
#include "clients/viewing/show.h"

namespace galaxy {
namespace {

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

}  // namespace

void copy_log(Connection& connection, Request request, bool follow) {
  const std::string id = std::to_string(number_of(request.id));
  if (request.is_print()) fail("request {} is a print request, whose run log is on its trailer page", id);
  const auto log = [&]() -> const LogFile& { return request.batch().log; };
  if (log().path.empty()) fail("request {} belongs to {}, and so does its log", id, request.origin.owner);
  bool pruned = false;
  const auto has_ended = [&] { return pruned || is_finished(request.state()); };
  const auto refresh = [&](Duration patience, bool until_started) {
    const Selection selection{.ids = {request.id}, .unless_pruned = true};
    const RequestId within = connection.instance().enclosing_job();
    connection.call(Wait{selection,
                         within == RequestId::none ? patience : std::min(patience, patience_in_job),
                         until_started, within});
    const std::vector<Request> found = connection.list(selection);
    found.empty() ? void(pruned = true) : void(request = found[0]);
  };
  // A job that has just been given a stream says within moments where its log begins.
  const Duration patience = uptime() + seconds(1);
  while (!log().start && !has_ended() && (follow || (request.progress.attempt && uptime() < patience))) {
    request.progress.attempt ? refresh(milliseconds(10), false) : refresh(long_patience, true);
  }
  if (pruned) return warn("request {} has ended and been pruned, so its log cannot be shown", id);
  if (!log().start) return warn("there is no log, as {}", outcome_line(request));
  const Descriptor file = try_open_file(log().path, O_RDONLY | O_NONBLOCK);
  if (!file && request.batch().options.delete_log && errno == ENOENT)
    fail("the log of request {} has been deleted, as was asked", id);
  if (!file) fail_errno("cannot read {}, the log of request {}", log().path, id);
  flush_output();
  Duration pause = milliseconds(10);
  for (int64_t offset = lseek(file.get(), 0, SEEK_END) < *log().start ? 0 : *log().start;;) {
    const int64_t reached = copy_part(file, offset, log().end);
    if (!follow || has_ended()) return;
    pause =
        reached > std::exchange(offset, reached) ? milliseconds(10) : std::min(pause * 2, milliseconds(200));
    request.progress.attempt ? refresh(pause, false) : refresh(long_patience, true);
  }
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
    const bool member = !selection.ids.empty() && request.array() == selection.ids[0];
    if (member) print("==> request {}, index {} <==\n", number_of(request.id), request.batch().member.index);
    copy_log(connection, request, arguments.has("follow"));
  }
  return ExitStatus::done;
}

}  // namespace galaxy
