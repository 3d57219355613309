#include "quasar/rules.h"

#include "protocol/limits.h"
#include "protocol/moment.h"
#include "quasar/operator_messages.h"
#include "quasar/recurrence.h"

namespace galaxy {
namespace {

bool may_overflow(const Config& config, const Batch& batch) {
  return batch.options.on == Venue::any && config.slurm && config.slurm->overflow &&
         batch.progress.slurm_refusal.empty();
}

std::optional<std::string> lack_of_resource(Queues& queues, const Demand& demand) {
  const std::vector<ResourceConfig>& resources = queues.config.resources;
  const auto resource = std::find_if(resources.begin(), resources.end(),
                                     [&](const ResourceConfig& each) { return each.name == demand.name; });
  if (resource == resources.end()) return format("the configuration has no resource {}", demand.name);
  const int64_t devices = std::ssize(resource->devices);
  if (devices == 0) {
    if (!queues.store.counter("gpus")) return std::nullopt;  // They are being looked for.
    const std::string& fault = queues.scheduler.room().conditions().gpu_fault;
    return format("no GPU was found ({}); galaxy reload looks again",
                  fault.empty() ? "nvidia-smi lists none" : fault);
  }
  if (demand.count > devices * resource->shares)
    return format("it needs {} of the resource {}, which has only {}", demand.count, demand.name,
                  devices * resource->shares);
  if (demand.separate && demand.count > devices) {
    return format(
        "it needs {} devices of the resource {}, which has only {}; --resource {}={} takes shares instead",
        demand.count, demand.name, devices, demand.name, demand.count);
  }
  return std::nullopt;
}

std::optional<std::string> lack_of_resources(Queues& queues, const JobOptions& options) {
  for (const Demand& demand : options.resources) {
    if (auto lack = lack_of_resource(queues, demand)) return lack;
  }
  return std::nullopt;
}

void check_means(Queues& queues, const Request& request) {
  const Config& config = queues.config;
  const JobOptions& options = request.batch().options;
  if (options.on == Venue::slurm) {
    if (!config.slurm) fail("--on slurm needs a slurm: section in the configuration");
    return;
  }
  if (!options.partition.empty() && !may_overflow(config, request.batch()))
    fail("--partition needs --on slurm");
  // One that may overflow needs no more of this machine than that its resources are known here.
  if (const auto lack = may_overflow(config, request.batch()) ? lack_of_resources(queues, options)
                                                              : lack_of_means(queues, request))
    fail("the job can never run: {}", *lack);
  std::set<std::string> seen;
  for (const Demand& demand : options.resources) {
    if (!seen.insert(demand.name).second) fail("the resource {} is asked for twice", demand.name);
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

}  // namespace

std::optional<std::string> lack_of_means(Queues& queues, const Request& request) {
  if (request.is_print()) return std::nullopt;
  const Config& config = queues.config;
  const JobOptions& options = request.batch().options;
  if (options.on == Venue::slurm && !config.slurm)
    return "it is for Slurm, and the configuration has no slurm: section";
  if (options.on == Venue::slurm || may_overflow(config, request.batch())) return std::nullopt;
  if (options.cores > std::max<int64_t>(config.streams, 1)) {
    return format("it needs {} cores, and there {} {}, each of one core", options.cores,
                  config.streams == 1 ? "is" : "are", counted(config.streams, "stream"));
  }
  if (config.memory > 0 && options.memory > config.memory) {
    return format("it needs {} of memory, and the configuration gives all jobs together {}",
                  format_size(options.memory), format_size(config.memory));
  }
  return lack_of_resources(queues, options);
}

void cap_priority(const Queues& queues, const Caller& caller, Request& request, Words& notices) {
  const int64_t cap = queues.config.priority_cap;
  if (caller.is_operator || request.options.priority <= cap) return;
  request.options.priority = cap;
  const std::string notice =
      format("the priority is lowered to {}, the most that an ordinary user may have", cap);
  if (notices.empty() || notices.back() != notice) notices.push_back(notice);
}

void check_support(const Config& config, const PrintOrder& order) {
  const std::string missing = config.printing.find_printer(order.printer)->missing_support();
  if (!missing.empty()) fail("{}", missing);
}

void apply_within_rules(Queues& queues, const Caller& caller, const Switches& switches, Request& request,
                        Words& notices) {
  const Config& config = queues.config;
  apply(switches, request);
  const bool is_new = queues.unfinished.find(request.id) == nullptr;
  if (switches.priority || (!is_new && (switches.every || switches.cron)))
    cap_priority(queues, caller, request, notices);
  if (switches.deadline && *switches.deadline <= queues.time)
    fail("the deadline, {}, has passed", format_for_any_zone(*switches.deadline));
  if (switches.notify == true && config.notify.empty())
    fail("--notify needs a notify: command in the configuration");
  request.prerequisites.add({switches.needs, switches.follows});
  if (request.prerequisites.size() > largest_array)
    fail("a request may wait for {} others at most", largest_array);
  if (request.is_print()) return settle_printer(config.printing, request.printing().order);
  begin_series(switches, request, queues.time);
  request.batch().progress.slurm_refusal.clear();  // It may suit Slurm now.
  check_means(queues, request);
}

std::optional<std::string> limit_passed(const Queues& queues, uid_t uid, Load more) {
  const UserLimits& limits = queues.config.limits;
  const Load load = queues.unfinished.load_of(uid);
  if (limits.waiting > 0 && load.requests + more.requests > limits.waiting) {
    return format("the limit is {} for each user, and you have {}",
                  counted(limits.waiting, "unfinished request"), load.requests);
  }
  if (limits.spool > 0 && load.bytes + more.bytes > limits.spool) {
    return format("the limit of spool space is {} for each user; you hold {}{}", format_size(limits.spool),
                  format_size(load.bytes),
                  more.bytes > 0 ? ", and this needs " + format_size(more.bytes) : "");
  }
  return std::nullopt;
}

void check_limits(const Queues& queues, uid_t uid, Load more) {
  if (const auto limit = limit_passed(queues, uid, more)) fail("{}", *limit);
}

void ask_for_forms(Queues& queues, const Switches& switches, const Request& request) {
  const bool is_new = queues.unfinished.find(request.id) == nullptr;
  if (!request.is_print() || !(is_new || switches.print.forms || switches.print.printer)) return;
  const PrintOrder& order = request.printing().order;
  for (const Station& station : queues.scheduler.stations()) {
    if (station.kind != StationKind::printer || station.name != order.printer || station.forms == order.forms)
      continue;
    const std::string& note = queues.config.printing.require_forms(order.forms).note;
    post(queues, {.uid = request.origin.uid,
                  .source = "QUASAR",
                  .text = format(
                      "{} for {} waits for the forms {}; mount them, and type SET PRINTER {} FORMS-TYPE {}{}",
                      request.options.name, request.origin.owner, order.forms, station.name, order.forms,
                      note.empty() ? "" : ". " + note)});
  }
}

}  // namespace galaxy
