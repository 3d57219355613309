#include "clients/submitting/report.h"

#include <unistd.h>

#include "clients/common/json.h"
#include "clients/common/request_report.h"
#include "clients/viewing/log.h"
#include "clients/viewing/wait.h"

namespace galaxy {

ExitStatus report_submission(Connection& connection, const Submitted& submitted,
                             const AfterSubmission& after) {
  const Request& first = submitted.first;
  const bool array = first.array() != RequestId::none;
  const RequestId id = array ? first.array() : first.id;
  for (const std::string& notice : submitted.notices) warn("{}", notice);
  const std::string what = !array               ? "request"
                           : submitted.existing ? "array"
                                                : format("{}, array", counted(submitted.count, "member"));
  const std::string line =
      format("[{} job {} {}, {} {}]\n", first.is_print() ? "Printer" : "Batch", printable(first.options.name),
             submitted.existing ? "was already queued" : "queued", what, number_of(id));
  if (after.follow) {
    if (isatty(2) != 0) write_all(2, line, "standard error");
    array ? follow_logs(connection, {id}, {true}) : copy_log(connection, first, {true});
  } else if (!after.json) {
    print_text(after.dec_form || isatty(1) != 0 ? line : format("{}\n", number_of(id)));
  }
  if (after.wait || after.follow) {
    flush_output();
    const ExitStatus status =
        await_requests(connection, {{{id}}}, std::nullopt, after.json, !array, after.exit_code);
    if (!first.is_print() || after.json) return status;
    for (const Request& request : connection.list({.ids = {id}, .unless_pruned = true})) {
      for (const std::string& path : request.progress.printouts) print("{}\n", printable(path));
    }
    return status;
  }
  if (after.json && !array) print_text(to_json(request_json(first)));
  if (after.json && array) {
    JsonList list;
    connection.for_each({.ids = {id}, .unless_pruned = true},
                        [&](const Request& request) { list.add(request_json(request)); });
    list.end();
  }
  if (is_finished(first.state())) warn("{}", outcome_line(first));
  return ExitStatus::done;
}

}  // namespace galaxy
