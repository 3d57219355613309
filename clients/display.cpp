#include "clients/display.h"

#include "clients/table.h"

namespace galaxy {
namespace {

Value iso(const std::optional<Time>& time) {
  return time ? Value(format_iso_time(*time)) : Value();
}

Value unless_empty(const std::string& text) {
  return text.empty() ? Value() : Value(text);
}

Value limit(Duration span) {
  return span > Duration() ? Value(span.in_seconds()) : Value();
}

Value id_or_null(RequestId id) {
  return id == RequestId::none ? Value() : Value(number_of(id));
}

void add_job_fields(const Request& request, Value& json) {
  const bool member = request.array != RequestId::none;
  Value resources = Value::object(), devices = Value::object();
  for (const Demand& demand : request.resources) resources.add(demand.name, demand.count);
  for (const Grant& grant : request.attempt.value_or(Attempt()).grants)
    devices.add(grant.name, grant.devices);
  const Value::Members fields = {
      {"form", name_of(request.job.form)},
      {"command", request.job.command},
      {"file", unless_empty(request.job.file)},
      {"directory", unless_empty(request.job.directory)},
      {"array", id_or_null(request.array)},
      {"array_index", member ? Value(request.array_index) : Value()},
      {"array_limit", request.array_limit > 0 ? Value(request.array_limit) : Value()},
      {"time_limit", limit(request.time)},
      {"wall_limit", limit(request.wall)},
      {"memory_limit", request.memory > 0 ? Value(request.memory) : Value()},
      {"cores", request.cores},
      {"resources", resources},
      {"devices", devices},
      {"retries", request.retries},
      {"every", limit(request.every)},
      {"cron", unless_empty(request.cron)},
      {"next_run", request.recurs() && request.state <= State::held
                       ? iso(request.after ? request.after : request.submitted)
                       : Value()},
      {"last_outcome", unless_empty(request.last_outcome)},
      {"restart", request.restart},
      {"unique", request.unique},
      {"print_log", name_of(request.output)},
      {"checkpoint", unless_empty(request.checkpoint)},
      {"on", request.on == Venue::slurm || !request.slurm_job.empty() ? "slurm" : "local"},
      {"partition", unless_empty(request.partition)},
      {"slurm_job_id", parse_integer(request.slurm_job)},
      {"node", unless_empty(request.node)},
      {"log_request", id_or_null(request.log_request)},
      {"line", request.attempt && request.attempt->line > 0 ? Value(request.attempt->line) : Value()},
      {"runner_pid",
       request.attempt && request.attempt->runner > 1 ? Value(request.attempt->runner) : Value()},
      {"cpu_seconds", request.used.cpu.in_seconds()},
      {"elapsed_seconds", request.used.elapsed.in_seconds()},
      {"peak_memory", request.used.peak_memory}};
  for (const auto& [name, value] : fields) json.add(name, value);
}

// Empty for what is not worth a line.
std::string plain_text(const std::string& name, const Value& value) {
  Words parts;
  switch (value.type()) {
    case Value::Type::null:
      return "";
    case Value::Type::boolean:
      return value.flag() ? "yes" : "";
    case Value::Type::integer:
      if (value.integer() == 0 && name != "exit_code" && name != "array_index") return "";
      return name.find("memory") != name.npos ? format_size(value.integer())
                                              : std::to_string(value.integer());
    case Value::Type::real:
      if (name.ends_with("seconds")) return value.real() > 0 ? format("{:.2f}", value.real()) : "";
      return format_duration(milliseconds(static_cast<int64_t>(value.real() * 1000)));
    case Value::Type::text:
      return value.text();
    case Value::Type::list:
      for (const Value& item : value.list())
        parts.push_back(name == "command" ? shell_quote(item.text()) : plain_text(name, item));
      return join(parts, name == "command" ? " " : ", ");
    case Value::Type::object:
      for (const auto& [key, item] : value.members()) parts.push_back(key + "=" + plain_text(key, item));
      return join(parts, " ");
  }
  return "";
}

std::string range_text(const Range& range) {
  return range.most == Range().most ? format("{}:*", range.least) : format("{}:{}", range.least, range.most);
}

}  // namespace

Value request_json(const Request& request) {
  Value json = Value::object({{"id", number_of(request.id)},
                              {"name", request.name},
                              {"kind", name_of(request.kind)},
                              {"owner", request.owner},
                              {"state", name_of(request.state)},
                              {"reason", request.reason},
                              {"exit_code", request.exit_code},
                              {"attempts", request.attempts},
                              {"log", unless_empty(request.log)},
                              {"priority", request.priority},
                              {"sequence", request.sequence},
                              {"account", unless_empty(request.account)},
                              {"key", unless_empty(request.key)},
                              {"submitted", iso(request.submitted)},
                              {"after", iso(request.after)},
                              {"deadline", iso(request.deadline)},
                              {"deadline_missed", request.deadline_missed},
                              {"started", iso(request.started)},
                              {"finished", iso(request.finished)},
                              {"depend", request.depend},
                              {"needs", to_value(request.needs)},
                              {"follows", to_value(request.follows)},
                              {"notify", request.notify},
                              {"station", request.attempt ? Value(request.attempt->station) : Value()}});
  if (const auto& order = request.print) {
    Words files;
    for (const PrintFile& file : order->files) files.push_back(file.name);
    json.add("printer", order->printer)
        .add("forms", order->forms)
        .add("files", files)
        .add("note", unless_empty(order->note));
    json.add("page_limit", order->page_limit > 0 ? Value(order->page_limit) : Value())
        .add("log_of", id_or_null(request.log_of));
  } else {
    add_job_fields(request, json);
  }
  if (request.used.pages > 0 || !request.printouts.empty())
    json.add("pages", request.used.pages).add("output", request.printouts);
  return json;
}

std::string describe(const Request& request) {
  std::string text;
  const Value json = request_json(request);
  for (const auto& [name, value] : json.members()) {
    const bool as_usual = (name == "sequence" && request.sequence == number_of(request.id)) ||
                          (name == "cores" && request.cores == 1);
    const bool one_line = name == "command" && request.job.form == JobForm::shell_line;
    const std::string shown = one_line ? join(request.job.command, " ") : plain_text(name, value);
    std::string label = name + ":";
    std::replace(label.begin(), label.end(), '_', ' ');
    if (!shown.empty() && !as_usual) text += format("{:17}{}\n", label, printable(shown));
  }
  return text;
}

std::string outcome_line(const Request& request) {
  return format("request {} ({}) {}{}", number_of(request.id), request.name,
                request.state == State::failed || request.state == State::succeeded
                    ? std::string(name_of(request.state))
                    : format("is {}", name_of(request.state)),
                request.reason.empty() ? "" : ": " + request.reason);
}

void JsonList::add(const Value& item) {
  print("{}\n{}", std::exchange(empty_, false) ? "[" : ",", trim_right(to_json(item)));
}

void JsonList::end() {
  print_text(empty_ ? "[]\n" : "\n]\n");
}

std::string describe_counts(const std::map<State, int64_t>& counts) {
  Words parts;
  for (const auto& [state, count] : counts) {
    if (count > 0) parts.push_back(format("{} {}", count, name_of(state)));
  }
  return join(parts, ", ");
}

State overall_state(const std::map<State, int64_t>& counts) {
  for (const State state : {State::running, State::waiting, State::held, State::failed, State::cancelled}) {
    if (counts.contains(state)) return state;
  }
  return State::succeeded;
}

void QueueTable::add_line(const Request& request, RequestId id, std::string_view suffix, State state,
                          const std::string& reason) {
  lines_[{state != State::running, id}] = {std::to_string(number_of(id)),
                                           request.name + std::string(suffix),
                                           std::string(name_of(request.kind)),
                                           request.owner,
                                           std::to_string(request.priority),
                                           std::string(name_of(state)),
                                           reason};
}

void QueueTable::add(const Listing& listing) {
  for (const Request& request : listing.requests) {
    std::string reason = request.reason;
    if (const auto& attempt = request.attempt) {
      reason = format(
          "{} since {}{}{}", attempt->station, format_time(request.started.value_or(Time()), "%H:%M:%S"),
          attempt->line > 0 ? format(", line {}", attempt->line) : "", reason.empty() ? "" : "; " + reason);
    }
    ++totals_[request.state];
    add_line(request, request.id, request.array == RequestId::none ? "" : format("[{}]", request.array_index),
             request.state, reason);
  }
  for (const auto& [member, tallies] : listing.arrays) {
    const std::map<State, int64_t> counts = count_by_state(tallies);
    for (const auto& [state, count] : counts) totals_[state] += count;
    const bool explains = !is_finished(member.state) && !member.reason.empty();
    add_line(member, member.array, "[]", overall_state(counts),
             describe_counts(counts) + (explains ? "; " + member.reason : ""));
  }
}

std::string QueueTable::text(size_t width) const {
  if (lines_.empty()) return "The queues are empty.\n";
  Table table({">ID", "NAME", "KIND", "USER", ">PRI", "STATE", "REASON"});
  for (const auto& [order, cells] : lines_) table.add(cells);
  return table.text(width) + describe_counts(totals_) + "\n";
}

std::map<State, int64_t> count_by_state(const std::vector<Tally>& tallies) {
  std::map<State, int64_t> counts;
  for (const Tally& tally : tallies) counts[tally.state] += tally.count;
  return counts;
}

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
    const auto says = [&](const char* words) { return request.reason.find(words) != std::string::npos; };
    std::string detail = format("for {}", format_duration(now() - request.started.value_or(now())));
    if (request.used.pages > 0 && request.print) detail += ", " + counted(request.used.pages, "page");
    table.add({station.title(),
               says("waiting for the operator") ? "Opr Resp Wait"
               : says("is off line")            ? "Offline"
               : says("stopped by")             ? "Stopped"
                                                : status_of(station),
               std::to_string(number_of(request.id)), request.name, request.owner,
               detail + (request.reason.empty() ? "" : "; " + request.reason)});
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

Value message_json(const OperatorMessage& message) {
  return Value::object({{"id", message.id},
                        {"text", message.text},
                        {"request", id_or_null(message.request)},
                        {"source", message.source},
                        {"time", iso(message.time)},
                        {"open", message.open},
                        {"answer", message.answer}});
}

std::string describe(const OperatorMessage& message) {
  std::string text =
      format("{}  {} from {}\n", format_time(message.time, "%H:%M:%S"),
             message.open ? format("<{}> Question", message.id) : "Message", printable(message.source));
  for (const std::string& line : split(message.text, '\n')) text += format("          {}\n", printable(line));
  return text;
}

}  // namespace galaxy
