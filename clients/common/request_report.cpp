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
  const Batch& batch = request.batch();
  const JobOptions& options = batch.options;
  const Progress& progress = request.progress;
  const bool member = request.array() != RequestId::none;
  Value resources = Value::object(), devices = Value::object();
  for (const Demand& demand : options.resources) resources.add(demand.name, demand.count);
  for (const Grant& grant : progress.attempt.value_or(Attempt()).grants)
    devices.add(grant.name, grant.devices);
  const Value::Members fields = {
      {"form", name_of(batch.job.form)},
      {"command", batch.job.command},
      {"file", unless_empty(batch.job.file)},
      {"directory", unless_empty(batch.job.directory)},
      {"array", id_or_null(request.array())},
      {"array_index", member ? Value(batch.member.index) : Value()},
      {"array_limit", batch.member.limit > 0 ? Value(batch.member.limit) : Value()},
      {"time_limit", limit(options.time)},
      {"wall_limit", limit(options.wall)},
      {"memory_limit", options.memory > 0 ? Value(options.memory) : Value()},
      {"cores", options.cores},
      {"resources", resources},
      {"devices", devices},
      {"retries", options.retries},
      {"every", limit(options.every)},
      {"cron", unless_empty(options.cron)},
      {"next_run", request.recurs() && request.state() <= State::held
                       ? iso(request.options.after ? request.options.after : progress.submitted)
                       : Value()},
      {"last_outcome", unless_empty(batch.progress.last_outcome)},
      {"restart", options.restart},
      {"unique", options.unique},
      {"print_log", name_of(options.output)},
      {"errors", request.is_control_file() ? Value(name_of(options.errors)) : Value()},
      {"checkpoint", unless_empty(progress.checkpoint)},
      {"on", options.on == Venue::slurm || !batch.progress.slurm_job.empty() ? "slurm" : "local"},
      {"partition", unless_empty(options.partition)},
      {"slurm_job_id", parse_integer(batch.progress.slurm_job)},
      {"node", unless_empty(batch.progress.node)},
      {"log_request", id_or_null(batch.progress.log_request)},
      {"line", progress.attempt && progress.attempt->line > 0 ? Value(progress.attempt->line) : Value()},
      {"runner_pid",
       progress.attempt && progress.attempt->runner > 1 ? Value(progress.attempt->runner) : Value()},
      {"cpu_seconds", progress.used.cpu.in_seconds()},
      {"elapsed_seconds", progress.used.elapsed.in_seconds()},
      {"peak_memory", progress.used.peak_memory}};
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
  const RequestOptions& options = request.options;
  const Progress& progress = request.progress;
  Value json = Value::object({{"id", number_of(request.id)},
                              {"name", options.name},
                              {"kind", name_of(request.kind())},
                              {"owner", request.origin.owner},
                              {"state", name_of(request.state())},
                              {"reason", progress.reason},
                              {"exit_code", progress.exit_code},
                              {"attempts", progress.attempts},
                              {"log", request.is_print() ? Value() : unless_empty(request.batch().log.path)},
                              {"priority", options.priority},
                              {"sequence", options.sequence},
                              {"account", unless_empty(options.account)},
                              {"key", unless_empty(request.origin.key)},
                              {"submitted", iso(progress.submitted)},
                              {"after", iso(options.after)},
                              {"deadline", iso(options.deadline)},
                              {"deadline_missed", progress.deadline_missed},
                              {"started", iso(progress.started)},
                              {"finished", iso(progress.finished)},
                              {"depend", options.depend},
                              {"needs", to_value(request.prerequisites.needs)},
                              {"follows", to_value(request.prerequisites.follows)},
                              {"notify", options.notify},
                              {"station", progress.attempt ? Value(progress.attempt->station) : Value()}});
  if (request.is_print()) {
    const PrintOrder& order = request.printing().order;
    Words files;
    for (const PrintFile& file : order.files) files.push_back(file.name);
    json.add("printer", order.printer)
        .add("forms", order.forms)
        .add("files", files)
        .add("note", unless_empty(order.note));
    json.add("page_limit", order.page_limit > 0 ? Value(order.page_limit) : Value())
        .add("log_of", id_or_null(request.printing().log_of));
  } else {
    add_job_fields(request, json);
  }
  if (progress.used.pages > 0 || !progress.printouts.empty())
    json.add("pages", progress.used.pages).add("output", progress.printouts);
  return json;
}

std::string describe(const Request& request) {
  std::string text;
  const Value json = request_json(request);
  for (const auto& [name, value] : json.members()) {
    const bool as_usual = (name == "sequence" && request.options.sequence == number_of(request.id)) ||
                          (name == "errors" && request.batch().options.errors == ErrorRule::output) ||
                          (name == "cores" && request.batch().options.cores == 1);
    const bool one_line = name == "command" && request.batch().job.form == JobForm::shell_line;
    const std::string shown = one_line ? join(request.batch().job.command, " ") : plain_text(name, value);
    std::string label = name + ":";
    std::replace(label.begin(), label.end(), '_', ' ');
    if (!shown.empty() && !as_usual) text += format("{:17}{}\n", label, printable(shown));
  }
  return text;
}

std::string outcome_line(const Request& request) {
  return format("request {} ({}) {}{}", number_of(request.id), request.options.name,
                request.state() == State::failed || request.state() == State::succeeded
                    ? std::string(name_of(request.state()))
                    : format("is {}", name_of(request.state())),
                request.progress.reason.empty() ? "" : ": " + request.progress.reason);
}

}  // namespace galaxy
