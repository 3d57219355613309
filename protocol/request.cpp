#include "protocol/request.h"

#include "base/strings.h"
#include "protocol/limits.h"
#include "protocol/recurrence.h"

namespace galaxy {

template Value to_value(const Request&);
template Request from_value(const Value&);
template Value to_value(const Switches&);
template Switches from_value(const Value&);

namespace {

template <class T, class Target>
void take(const std::optional<T>& given, Target& target) {
  if (given) target = *given;
}

void require_range(std::string_view what, int64_t value, int64_t least, int64_t most) {
  if (value < least || value > most) fail("{} must be from {} to {}, not {}", what, least, most, value);
}

// QUASAR will open the zone's file, so it must be one of the system's.
std::string zone_name(std::string zone) {
  if (zone.starts_with(':')) zone.erase(0, 1);
  if (zone == "/etc/localtime") return "";
  if (zone.find_first_of("/:") == 0 || zone.find("..") != zone.npos || zone.size() > longest_name) {
    fail("--cron needs TZ to name a zone, such as Europe/Paris, and not a file");
  }
  return zone;
}

void apply_to_job(const Switches& given, Request& request) {
  if (!to_value(given.print).members().empty()) fail("a batch request takes no printing options");
  if ((given.tag || given.begin) && request.job.form != JobForm::control_file) {
    fail("only a control file can begin at a label or a line");
  }
  take(given.log, request.log);
  if (given.log) request.spooled_log = false;
  take(given.tag, request.tag);
  take(given.begin, request.begin);
  take(given.partition, request.partition);
  take(given.pages, request.pages);
  take(given.memory, request.memory);
  take(given.cores, request.cores);
  take(given.retries, request.retries);
  take(given.time, request.time);
  take(given.wall, request.wall);
  take(given.retry_delay, request.retry_delay);
  take(given.restart, request.restart);
  take(given.unique, request.unique);
  take(given.assistance, request.assistance);
  take(given.delete_log, request.delete_log);
  take(given.supersede, request.supersede);
  take(given.output, request.output);
  take(given.on, request.on);
  take(given.resources, request.resources);
  if (given.zone) request.zone = zone_name(*given.zone);
  if (given.every && given.cron) fail("a job recurs by an interval or by a cron expression, not by both");
  if (given.every || given.cron) {
    request.every = given.every.value_or(Duration());
    request.cron = given.cron.value_or("");
  }
  if (given.cron) next_by_cron(request.cron, request.zone, now());
  if (request.recurs() && request.deadline) fail("a recurring job cannot have a deadline");

  require_range("the number of cores", request.cores, 1, 1'000'000);
  require_range("the number of retries", request.retries, 0, 1'000'000);
  require_range("the page limit", request.pages, 0, 1'000'000'000);
  require_range("the first line", request.begin, 0, 1'000'000'000);
  require_range("the memory limit", request.memory, 0, int64_t{1} << 60);
  for (const Demand& demand : request.resources) require_range(demand.name, demand.count, 1, 1'000'000);
  for (const Duration span : {request.time, request.wall, request.retry_delay, request.every}) {
    require_range("a time in seconds", span.whole_seconds(), 0, hours(24 * 3650).whole_seconds());
  }
}

void apply_to_print(const Switches& given, Request& request) {
  const Words shared = {"name",     "account", "priority", "sequence", "depend",  "depend_change", "after",
                        "deadline", "hold",    "notify",   "needs",    "follows", "print",         "begin"};
  const Value all = to_value(given);
  for (const auto& [name, value] : all.members()) {
    if (std::count(shared.begin(), shared.end(), name) == 0) fail("a print request has no {} option", name);
  }
  apply(given.print, *request.print);
  apply(PrintChanges{.begin_page = given.begin}, *request.print);
  validate(*request.print);
}

}  // namespace

void apply(const Switches& switches, Request& request) {
  take(switches.name, request.name);
  take(switches.account, request.account);
  take(switches.priority, request.priority);
  take(switches.sequence, request.sequence);
  take(switches.depend, request.depend);
  take(switches.after, request.after);
  take(switches.deadline, request.deadline);
  take(switches.notify, request.notify);
  if (switches.deadline) request.deadline_missed = false;
  if (switches.hold) request.state = *switches.hold ? State::held : State::waiting;
  request.needs.insert(request.needs.end(), switches.needs.begin(), switches.needs.end());
  request.follows.insert(request.follows.end(), switches.follows.begin(), switches.follows.end());

  const int64_t change = switches.depend_change.value_or(0);
  if (request.depend < 0) fail("the dependency count cannot be negative");
  if (request.depend > most_dependencies || change > most_dependencies - request.depend) {
    fail("QUESVT Switch value too large: the dependency count stops at {}", most_dependencies);
  }
  request.depend = std::max<int64_t>(0, request.depend + change);
  require_range("the priority", request.priority, lowest_priority, highest_priority);
  require_range("the sequence number", request.sequence, 0, int64_t{1} << 53);
  if (request.name.empty()) fail("the name is empty");
  for (const std::string* text : {&request.name, &request.account, &request.key}) {
    if (text->size() > longest_name) fail("a name, account or key may have {} bytes at most", longest_name);
  }
  if (request.needs.size() + request.follows.size() > largest_array) {
    fail("a request may wait for {} others at most", largest_array);
  }
  if ((switches.after || switches.deadline) && request.after && request.deadline &&
      *request.after >= *request.deadline) {
    fail("the AFTER time, {}, is not before the DEADLINE, {}", format_time(*request.after),
         format_time(*request.deadline));
  }
  if (request.print) {
    apply_to_print(switches, request);
  } else {
    apply_to_job(switches, request);
  }
}

}  // namespace galaxy
