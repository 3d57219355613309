#include "clients/viewing/show.h"

#include "clients/commands.h"
#include "clients/common/options.h"
#include "clients/common/queue_table.h"
#include "clients/common/request_report.h"

namespace galaxy {
namespace {

void show_array(Connection& connection, Request first, bool json) {
  const auto counts = count_by_state(
      connection.call(List{.selection = {{first.array()}}, .most = 1, .fold = true}).arrays.at(0).tallies);
  const RequestIds members = connection.call(Wait{{{first.array()}}}).ids;
  const Value tally = [&] {
    Value object = Value::object();
    for (const auto& [state, count] : counts) object.add(std::string(name_of(state)), count);
    return object;
  }();
  Request whole = std::move(first);
  whole.id = std::exchange(whole.batch().member.array, RequestId::none);
  whole.options.sequence = number_of(whole.id);
  whole.progress.state = overall_state(counts);
  whole.progress.reason = describe_counts(counts);
  whole.batch().log.path.clear();
  whole.progress.attempt.reset();
  whole.progress.exit_code.reset();
  whole.progress.finished.reset();
  whole.progress.used = {};
  if (whole.batch().job.form == JobForm::shell_line) whole.batch().job.command.clear();
  if (json)
    return print_text(to_json(request_json(whole).add("counts", tally).add("members", to_value(members))));
  print("{}{:17}requests {} to {}\n", describe(whole), "members:", number_of(members.front()),
        number_of(members.back()));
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
    if (!request.prints_a_log() || !latest) latest = std::move(request);
  });
  if (!latest) fail("there is no request named {}", selection.name);
  return *latest;
}

ExitStatus show_command(const Words& words) {
  const Arguments arguments(
      {"galaxy show [--json] ID|NAME",
       "Describes a request or an array. A name means your latest request of that name.",
       {json_option},
       "galaxy show 12\ngalaxy show --json nightly"},
      words);
  if (arguments.operands().size() != 1) fail_usage("galaxy show takes one request's id or name");
  Connection connection;
  const Selection selection = read_selections(arguments).at(0);
  const Request request = selection.ids.empty()
                              ? one_request(connection, selection)
                              : connection.call(List{selection, RequestId::none, 1}).requests.at(0);
  if (!selection.ids.empty() && request.array() == selection.ids[0]) {
    show_array(connection, request, arguments.has("json"));
  } else {
    print_text(arguments.has("json") ? to_json(request_json(request)) : describe(request));
  }
  return ExitStatus::done;
}

}  // namespace galaxy
