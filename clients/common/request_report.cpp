#include "clients/common/request_report.h"

#include "base/program.h"
#include "base/strings.h"
#include "clients/common/json.h"

namespace galaxy {
namespace {

Value limit(Duration span) {
  return span > Duration() ? Value(span.in_seconds()) : Value();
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

}  // namespace galaxy
