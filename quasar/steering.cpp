#include "quasar/steering.h"

#include "base/log/log.h"
#include "quasar/attempts.h"
#include "quasar/stations.h"

namespace galaxy {
namespace {

Range checked(const Range& range, const Range& bounds, std::string_view what) {
  if (range.least > range.most || !bounds.holds(range.least) || !bounds.holds(range.most)) {
    fail("the {} must be a rising range within {}:{}", what, bounds.least, bounds.most);
  }
  return range;
}

std::vector<size_t> positions_named(const Queues& queues, const Steer& steer) {
  std::vector<size_t> positions;
  Words known;
  for (size_t at = 0; at < queues.scheduler.stations().size(); ++at) {
    const Station& station = queues.scheduler.stations()[at];
    if (station.kind != steer.kind) continue;
    known.push_back(station.name.empty() ? std::to_string(station.number) : station.name);
    if (steer.names(station)) positions.push_back(at);
  }
  if (!positions.empty()) return positions;
  if (known.size() > 4) known = {known.front() + " to " + known.back()};
  fail("there is no {} {}; the configuration gives {}", name_of(steer.kind),
       steer.name.empty() ? std::to_string(steer.numbers.least) : steer.name,
       known.empty() ? "none" : join(known, ", "));
}

void set_parameters(const Config& config, const Steer& steer, Station& station) {
  if (steer.priorities)
    station.priorities =
        checked(*steer.priorities, {lowest_priority, highest_priority + 1}, "priority limits");
  if (steer.sizes) station.sizes = checked(*steer.sizes, {}, "limits");
  if (steer.assistance) station.assistance = *steer.assistance;
  if (station.kind != StationKind::printer) return;
  if (steer.forms) station.forms = config.printing.require_forms(*steer.forms).name;
  if (steer.limit_action)
    station.limit_action = name_of(from_value<LimitAction>(to_lower(*steer.limit_action)));
}

void order_running(Queues& queues, const Station& station, Order order) {
  if (station.running == RequestId::none) return;
  Request request = queues.get(station.running);
  order.by_operator = true;
  give_order(queues, request, std::move(order));
}

std::string order_station(Queues& queues, const Caller& caller, const Order& order, const Station& station) {
  const bool reader = station.kind == StationKind::reader;
  if (reader && !station.status.starts_with("Reading")) fail("{} is reading no deck", station.title());
  const bool connected = queues.outbox.daemons.contains(reader ? "sprint" : "lptspl");
  if (reader && !connected) fail("SPRINT is not running");
  const StationOrder message{station.name, order, caller.uid()};
  connected ? queues.outbox.send(reader ? "sprint" : "lptspl", message)
            : queues.early_alignments.push_back(message);
  return reader ? "aborting its job" : order.option == "STOP" ? "alignment stopped" : "aligning";
}

std::string act(Queues& queues, const Caller& caller, const Steer& steer, Station& station) {
  const bool busy = station.running != RequestId::none;
  switch (steer.action) {
    case StationAction::start:
    case StationAction::resume:
      if (station.stopped) order_running(queues, station, {OrderKind::resume});
      station.stopped = false;
      if (steer.action == StationAction::resume)
        return station.started ? "continued" : "continued, but it is not started";
      station.started = true;
      station.stop_after_each = false;
      return "started";
    case StationAction::shutdown:
      station.started = false;
      return busy ? "will shut down when its request ends" : "shut down";
    case StationAction::stop:
      order_running(queues, station, {OrderKind::stop});
      station.stopped = true;
      return "stopped";
    case StationAction::stop_after_current:
      station.stopped = true;
      return busy ? "will stop when its request ends" : "stopped";
    case StationAction::stop_after_each:
      station.stop_after_each = true;
      return "will stop after every request";
    case StationAction::set:
      set_parameters(queues.config, steer, station);
      return "set";
    case StationAction::next: {
      const Request request = queues.get(steer.next);
      if (request.state() != State::waiting)
        fail("request {} is {}, not waiting", number_of(request.id), name_of(request.state()));
      if (request.is_print() ? request.printing().order.printer != station.name : !station.name.empty()) {
        fail("request {} is not for {}", number_of(request.id), station.title());
      }
      station.next = request.id;
      return format("will run request {} next", number_of(request.id));
    }
    case StationAction::order:
      if (station.kind == StationKind::reader || steer.order.kind == OrderKind::align)
        return order_station(queues, caller, steer.order, station);
      if (!busy) fail("{} has no request running", station.title());
      if (steer.order.kind == OrderKind::send && !queues.get(station.running).is_control_file()) {
        fail("request {} is no control file, so it has no terminal to send to", number_of(station.running));
      }
      order_running(queues, station, steer.order);
      return format("{} passed to request {}", to_upper(name_of(steer.order.kind)),
                    number_of(station.running));
  }
  return "";
}

}  // namespace

Steered steer(Queues& queues, const Caller& caller, const Steer& steer) {
  Steered result;
  for (const size_t position : positions_named(queues, steer)) {
    Station station = queues.scheduler.stations()[position];
    result.lines.push_back(format("{}: {}", station.title(), act(queues, caller, steer, station)));
    set_station(queues, position, station);
    log_info("{}, by {}", result.lines.back(), queues.machine.user_name(caller.uid()));
  }
  for (const char* daemon : {"lptspl", "sprint"})
    queues.outbox.send(daemon, Stations{queues.scheduler.stations()});
  return result;
}

}  // namespace galaxy
