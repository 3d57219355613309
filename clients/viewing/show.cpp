#include "clients/viewing/show.h"

#include "clients/commands.h"
#include "clients/common/json.h"
#include "clients/common/meaning.h"
#include "clients/common/options.h"
#include "clients/common/queue_table.h"
#include "clients/common/request_report.h"
#include "protocol/id_range.h"

namespace galaxy {
namespace {

struct Shown {
  Value json;
  std::string text;
};

Shown shown_array(Connection& connection, Request first) {
  const Fold fold =
      connection.call(List{.selection = {{first.array()}}, .most = 1, .fold = true}).arrays.at(0);
  const auto counts = count_by_state(fold.tallies);
  const RequestIds members = connection.call(Wait{{{first.array()}}}).ids;
  Value tally = Value::object();
  for (const auto& [state, count] : counts) tally.add(std::string(name_of(state)), count);
  Request whole = std::move(first);
  whole.id = std::exchange(whole.batch().member.array, RequestId::none);
  whole.options.sequence = number_of(whole.id);
  whole.progress.state = overall_state(counts);
  whole.progress.reason = describe_counts(counts);
  whole.batch().log.path.clear();
  whole.progress.attempt.reset();
  whole.progress.exit_code.reset();
  whole.progress.finished = fold.finished;
  whole.progress.used = {};
  Job& job = whole.batch().job;
  job.variables.clear();
  if (job.form == JobForm::shell_line && !job.file.empty()) job.command.clear();
  return {
      request_json(whole).add("counts", tally).add("members", to_value(members)).add("runs", Value::List()),
      format("{}{:17}requests {} to {}\n", describe(whole), "members:", number_of(members.front()),
             number_of(members.back()))};
}

Shown shown(Connection& connection, RequestId id) {
  const Listing listing = connection.call(List{.selection = {{id}}, .most = 1, .runs = true});
  const Request& request = listing.requests.at(0);
  if (request.array() == id) return shown_array(connection, request);
  const Value runs = runs_json(request, listing.runs);
  return {request_json(request).add("runs", runs), describe(request) + describe_runs(runs)};
}

}  // namespace

Request one_request(Connection& connection, RequestId id) {
  return connection.list({{id}}).at(0);
}

ExitStatus show_command(const Words& words) {
  const Arguments arguments({"galaxy show [--json] ID|NAME...",
                             "Describes requests or arrays, with each attempt to run them.",
                             {json_option},
                             "galaxy show 12\ngalaxy show --json nightly"},
                            words);
  if (arguments.operands().empty()) fail_usage("galaxy show takes a request's id or name");
  Connection connection;
  const bool json = arguments.has("json");
  bool as_list = arguments.operands().size() > 1;
  RequestIds ids;
  for (const Selection& selection : read_selections(arguments)) {
    const Resolved meant = meaning_of(connection, selection);
    as_list = as_list || (meant.is_range && is_id_range(selection.name));
    ids.insert(ids.end(), meant.ids.begin(), meant.ids.end());
  }
  if (json && !as_list) {
    if (ids.size() > 1) {
      warn("{} means {} unfinished requests, and this is the latest; galaxy queue --json gives them all",
           arguments.operands()[0], ids.size());
    }
    print_text(to_json(shown(connection, ids.back()).json));
    return ExitStatus::done;
  }
  Value list = Value::List();
  Words texts;
  for (const RequestId id : ids) {
    Shown each = shown(connection, id);
    json ? list.push(std::move(each.json)) : texts.push_back(std::move(each.text));
  }
  print_text(json ? to_json(list) : join(texts, "\n"));
  return ExitStatus::done;
}

}  // namespace galaxy
