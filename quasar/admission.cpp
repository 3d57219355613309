#include "quasar/admission.h"

#include <numeric>

#include "base/path.h"
#include "base/privilege.h"
#include "base/strings.h"
#include "protocol/instance.h"
#include "protocol/limits.h"

namespace galaxy {
namespace {

constexpr int64_t most_files = 10'000;

void check_chunk(const Chunk& chunk) {
  if (chunk.file < 0 || chunk.file >= most_files || chunk.number < 0 || chunk.bytes.size() > chunk_size) {
    fail("a request may have {} files at most, in chunks of {}", most_files, format_size(chunk_size));
  }
}

void check_job(const Submit& submit) {
  const Job& job = submit.job;
  if (!job.directory.starts_with('/')) fail("the job's directory must be an absolute path");
  if (job.form < JobForm::script && job.command.empty() && submit.lines.empty()) fail("the command is empty");
  if (submit.indexes.size() > largest_array) fail("an array may have {} members at most", largest_array);
  if (!submit.lines.empty() && submit.lines.size() != submit.indexes.size()) fail("each line needs an index");
  if (submit.array_limit < 0) fail("an array's limit cannot be negative");
  for (const Words* words : {&job.command, &submit.context.environment}) {
    if (join(*words, " ").size() > largest_command)
      fail("a command or an environment may have {} at most", format_size(largest_command));
  }
  const size_t each = job.command.empty() ? 0 : join(job.command, " ").size();
  const size_t awaited = submit.switches.needs.size() + submit.switches.follows.size();
  if ((each + awaited * 64) * submit.indexes.size() > 4 * largest_message) {
    fail("an array this large cannot have so long a command, or wait for so many requests");
  }
}

void check_resources(const Config& config, const Request& request) {
  if (request.on == Venue::slurm) {
    if (!config.slurm) fail("--on slurm needs a slurm: section in the configuration");
    return;
  }
  const bool may_overflow = request.on == Venue::any && config.slurm && config.slurm->overflow;
  if (!request.partition.empty() && !may_overflow) fail("--partition needs --on slurm");
  if (request.cores > std::max<int64_t>(config.streams, 1) && !may_overflow) {
    fail("the job can never run: it needs {} cores, and there {} {}, each of one core", request.cores,
         config.streams == 1 ? "is" : "are", counted(config.streams, "stream"));
  }
  std::set<std::string> seen;
  for (const Demand& demand : request.resources) {
    const auto resource = std::find_if(config.resources.begin(), config.resources.end(),
                                       [&](const ResourceConfig& each) { return each.name == demand.name; });
    if (resource == config.resources.end())
      fail("the job can never run: the configuration has no resource {}", demand.name);
    if (!seen.insert(demand.name).second) fail("the resource {} is asked for twice", demand.name);
    if (const int64_t total = std::ssize(resource->devices) * resource->shares; demand.count > total) {
      fail("the job can never run: it needs {} of the resource {}, which has only {}", demand.count,
           demand.name, total);
    }
  }
}

void settle_printer(const PrintingConfig& printing, PrintOrder& order) {
  if (printing.printers.empty()) fail("the configuration has no printer");
  const PrinterConfig* printer =
      order.printer.empty() ? &printing.printers.front() : printing.find_printer(order.printer);
  if (const auto unit = parse_integer(order.printer);
      unit && *unit >= 0 && *unit < std::ssize(printing.printers)) {
    printer = &printing.printers[*unit];
  }
  if (printer == nullptr) {
    Words names;
    for (const PrinterConfig& each : printing.printers) names.push_back(each.name);
    fail("there is no printer {}; the printers are {}", order.printer, join(names, ", "));
  }
  order.printer = printer->name;
  order.forms = printing.require_forms(order.forms.empty() ? printer->forms : order.forms).name;
  order.estimated_pages = estimate_pages(order);
}

void refuse_cycle(Queues& queues, const Request& request, RequestId awaited) {
  std::set<RequestId> seen;
  for (RequestIds open{awaited}; !open.empty();) {
    const RequestId id = open.back();
    open.pop_back();
    if (id == request.id) {
      fail("request {} cannot wait for request {}: that would be a cycle", number_of(request.id),
           number_of(awaited));
    }
    if (!seen.insert(id).second) continue;
    for (const Dependency& dependency : queues.store().awaited_by(id)) open.push_back(dependency.awaited);
    if (!queues.is_live_array(id)) continue;
    for (const RequestId member : queues.store().members(id)) open.push_back(member);
  }
}

void take_defaults(const Config& config, Request& request) {
  const Job& job = request.job;
  if (request.print) {
    request.priority = config.print_priority;
    request.name = request.print->files.empty() ? "" : file_stem(request.print->files.front().name);
  } else {
    const JobDefaults& defaults = job.form == JobForm::control_file ? config.control_files : config.commands;
    request.name =
        job.file.empty() && !job.command.empty() ? file_name(job.command.front()) : file_stem(job.file);
    request.priority = defaults.priority;
    request.account = defaults.account;
    request.time = defaults.time;
    request.wall = defaults.wall;
    request.memory = defaults.memory;
    request.pages = defaults.pages;
    request.retries = defaults.retries;
    request.retry_delay = config.retry_delay;
    request.restart = defaults.restart;
    request.unique = defaults.unique;
    request.assistance = defaults.assistance;
    request.delete_log = defaults.delete_log;
    request.output = from_value<LogOutput>(defaults.output);
  }
  request.name = request.name.empty() ? "job" : utf8_prefix(request.name, longest_name);
}

// An array's members each get a log of their own: the index goes before the file's type.
std::string log_of_member(const Config& config, const Request& request) {
  std::string path = request.log;
  if (request.spooled_log) return spooled_log_path(config, request);
  path = join_path(request.job.directory,
                   path.empty() ? safe_file_name(utf8_prefix(request.name, 230)) + ".log" : path);
  if (request.array == RequestId::none || path == "/dev/null") return path;
  return path.insert(path.size() - file_extension(path).size(), format(".{}", request.array_index));
}

void check_limits(Queues& queues, uid_t uid, int64_t requests, int64_t bytes) {
  const UserLimits& limits = queues.config().limits;
  const Queues::Load load = queues.load_of(uid);
  if (limits.waiting > 0 && load.requests + requests > limits.waiting) {
    fail("the limit is {} for each user, and you have {}", counted(limits.waiting, "unfinished request"),
         load.requests);
  }
  if (limits.spool > 0 && load.bytes + bytes > limits.spool) {
    fail("the limit of spool space is {} for each user; you hold {}, and this needs {}",
         format_size(limits.spool), format_size(load.bytes), format_size(bytes));
  }
}

int64_t store_files(Queues& queues, const Submit& submit, const Request& request) {
  std::for_each(submit.chunks.begin(), submit.chunks.end(), check_chunk);
  std::vector<int64_t> sizes =
      queues.store().add_files(request.payload, request.uid, submit.upload, submit.chunks);
  const int64_t total = std::accumulate(sizes.begin(), sizes.end(), int64_t{0});
  if (!submit.print && total > static_cast<int64_t>(largest_job_file)) {
    fail("a script or control file may have {} at most", format_size(largest_job_file));
  }
  for (size_t file = 0; submit.print && file < submit.print->files.size(); ++file) {
    if ((file < sizes.size() ? sizes[file] : 0) != submit.print->files[file].size) {
      fail("{} did not arrive whole; send it again", submit.print->files[file].name);
    }
  }
  return total + std::ssize(join(submit.context.environment, " ")) + std::ssize(join(submit.lines, " ")) +
         std::ssize(join(submit.job.command, " ")) * std::max<int64_t>(1, std::ssize(submit.indexes));
}

}  // namespace

void apply_within_rules(Queues& queues, const Caller& caller, const Switches& switches, Request& request,
                        Words& notices) {
  const Config& config = queues.config();
  apply(switches, request);
  if (switches.priority > config.priority_cap && !caller.is_operator) {
    request.priority = config.priority_cap;
    notices.push_back(
        format("the priority is lowered to {}, the most that an ordinary user may have", request.priority));
  }
  if (switches.deadline && *switches.deadline <= queues.time())
    fail("the deadline, {}, has passed", format_time(*switches.deadline));
  if (switches.notify == true && config.notify.empty())
    fail("--notify needs a notify: command in the configuration");
  if (switches.every && *switches.every < seconds(1)) fail("a job may recur once a second at most");
  if (switches.every) request.series_start = std::max(queues.time(), request.after.value_or(Time()));
  if (switches.cron)
    request.after = next_run(request, std::max(queues.time(), switches.after.value_or(Time())));
  request.print ? settle_printer(config.printing, *request.print) : check_resources(config, request);
  for (const RequestIds* ids : {&switches.needs, &switches.follows}) {
    for (const RequestId awaited : *ids) {
      const bool is_array =
          !queues.store().state_of(awaited) && !queues.store().members(awaited, RequestId::none, 1).empty();
      if (!is_array && queues.get(awaited).recurs())
        fail("request {} recurs, so it never ends", number_of(awaited));
      if (request.id != RequestId::none) refuse_cycle(queues, request, awaited);
    }
  }
  if (const auto& order = request.print;
      order && (request.id == RequestId::none || switches.print.forms || switches.print.printer)) {
    for (const Station& station : queues.stations()) {
      if (station.kind != StationKind::printer || station.name != order->printer ||
          station.forms == order->forms)
        continue;
      const std::string& note = config.printing.require_forms(order->forms).note;
      queues.post(
          {.uid = request.uid,
           .source = "QUASAR",
           .text =
               format("{} for {} waits for the forms {}; mount them, and type SET PRINTER {} FORMS-TYPE {}{}",
                      request.name, request.owner, order->forms, station.name, order->forms,
                      note.empty() ? "" : ". " + note)});
    }
  }
}

void admit_upload(Queues& queues, const Caller& caller, const Upload& upload) {
  check_chunk(upload.chunk);
  if (queues.config().limits.spool > 0) {
    check_limits(queues, caller.uid, 0,
                 queues.store().uploaded_bytes(caller.uid) + std::ssize(upload.chunk.bytes));
  }
  queues.store().add_upload(caller.uid, upload, queues.time());
}

Submitted admit(Queues& queues, const Caller& caller, const Submit& submit, RequestId log_of) {
  Store& store = queues.store();
  Submitted result;
  if (const auto holder = submit.key.empty() ? std::nullopt : store.holder_of_key(caller.uid, submit.key)) {
    result.first = queues.get(*holder);
    result.existing = true;
    return result;
  }
  if (!submit.print) check_job(submit);
  if (submit.print && !submit.indexes.empty()) fail("a print request cannot be an array");

  Request model{.kind = submit.print ? Kind::print : Kind::batch,
                .uid = caller.uid,
                .owner = user_name(caller.uid),
                .key = submit.key};
  model.submitted = queues.time();
  model.job = submit.job;
  model.print = submit.print;
  model.log_of = log_of;
  if (const auto job = submit.print ? store.find(submit.for_job) : std::nullopt;
      job && job->uid == caller.uid)
    model.for_job = job->id;
  take_defaults(queues.config(), model);
  // The members of an array are meant to run side by side, and 10,000 printed logs are seldom wanted.
  if (!submit.indexes.empty()) {
    model.unique = false;
    model.output = LogOutput::nolog;
  }
  apply_within_rules(queues, caller, submit.switches, model, result.notices);

  model.spooled_log = !model.print && model.log.empty() && model.job.form != JobForm::control_file;
  result.count = std::max<int64_t>(1, std::ssize(submit.indexes));
  model.id = queues.new_id();
  model.payload = number_of(model.id);
  const int64_t bytes = store_files(queues, submit, model);
  if (log_of == RequestId::none) check_limits(queues, caller.uid, result.count, bytes);
  store.add_payload(model.payload, submit.context, result.count, bytes);
  for (int64_t at = 0; at < result.count; ++at) {
    Request request = model;
    if (!submit.indexes.empty()) {
      request.array = model.id;
      request.id = queues.new_id();
      request.array_index = submit.indexes[at];
      request.array_limit = submit.array_limit;
      if (!submit.lines.empty()) request.job.command = {submit.lines[at]};
    }
    if (request.sequence == 0) request.sequence = number_of(request.id);
    if (!request.print) request.log = log_of_member(queues.config(), request);
    queues.enqueue(request);
    if (at == 0) result.first = std::move(request);
  }
  return result;
}

}  // namespace galaxy
