// The index, and requests that wait. attempts.cpp has those that run.
#include "quasar/queues.h"

#include <unistd.h>

#include "base/log/log.h"
#include "base/path.h"
#include "base/strings.h"
#include "protocol/instance.h"
#include "protocol/limits.h"

namespace galaxy {
namespace {

// The configuration says which stations exist, and the database holds the operator's settings for them.
std::vector<Station> stations_of(const Config& config, const std::vector<Station>& stored) {
  std::vector<Station> stations;
  const auto add = [&](StationKind kind, int64_t number, const std::string& name = "") -> Station& {
    const auto same = std::find_if(stored.begin(), stored.end(), [&](const Station& station) {
      return station.kind == kind && station.name == name && (!name.empty() || station.number == number);
    });
    Station& station = stations.emplace_back(same == stored.end() ? Station{kind, number, name} : *same);
    station.number = number;
    station.running = RequestId::none;
    return station;
  };
  for (int64_t number = 0; number < config.streams; ++number) add(StationKind::batch_stream, number);
  for (int64_t number = 0; config.slurm && number < config.slurm->streams; ++number)
    add(StationKind::slurm_stream, number);
  int64_t number = 0;
  for (const PrinterConfig& printer : config.printing.printers) {
    Station& station = add(StationKind::printer, number++, printer.name);
    if (station.default_forms != printer.forms) station.forms = station.default_forms = printer.forms;
  }
  number = 0;
  for (const ReaderConfig& reader : config.reading.readers)
    add(StationKind::reader, number++, reader.name).directory = reader.directory;
  return stations;
}

Requirements requirements_of(const Request& request) {
  Requirements needs{request.kind, request.uid, request.priority};
  if (const auto& order = request.print) {
    needs.size = order->page_limit > 0 ? order->page_limit : order->estimated_pages;
    needs.printer = order->printer;
    needs.forms = order->forms;
    return needs;
  }
  const Duration limit = request.time.milliseconds > 0 ? request.time : request.wall;
  needs.size = limit.milliseconds > 0 ? (limit.milliseconds + 59'999) / 60'000 : Range().most;
  needs.on = request.on;
  needs.assistance = request.assistance && request.job.form == JobForm::control_file;
  needs.unique = request.unique;
  needs.directory = request.job.directory;
  needs.array = request.array_limit > 0 ? request.array : RequestId::none;
  needs.array_limit = request.array_limit;
  needs.cores = request.cores;
  needs.resources = request.resources;
  return needs;
}

// A job without a time limit ranks as one with the default limit, so that both kinds run in order of arrival.
Candidate candidate_of(const Request& request, const Config& config) {
  const Duration length = request.print                   ? Duration()
                          : request.time.milliseconds > 0 ? request.time
                                                          : config.control_files.time;
  return {request.id,
          std::max(request.submitted, request.after.value_or(Time())),
          request.after.has_value(),
          request.deadline,
          length,
          !request.checkpoint.empty()};
}

std::string failure_of(RequestId awaited, State state) {
  return format("it needs request {}, which {}", number_of(awaited),
                state == State::failed ? "failed" : "was cancelled");
}

}  // namespace

std::string daemon_for(Kind kind) {
  return kind == Kind::batch ? "batcon" : "lptspl";
}

std::string spooled_log_path(const Config& config, const Request& request) {
  return format("{}/{}.log", log_folder(config.spool, request.uid), number_of(request.id));
}

Queues::Queues(Store& store, const Config& config, Time time)
    : store_(store),
      config_(config),
      time_(time),
      scheduler_(
          {config.aging, config.limits.running, config.slurm && config.slurm->overflow, config.resources},
          stations_of(config, store.stations())),
      last_id_(store.last_id()),
      finished_count_(store.count_finished()),
      next_pruning_(time) {
  std::vector<Request> damaged;
  for (const RequestId id : store_.unfinished()) {
    bool is_damaged = false;
    Request request = *store_.find(id, &is_damaged);
    is_damaged ? damaged.push_back(std::move(request)) : index(request);
  }
  for (Request& request : damaged) {
    const std::string copy = format("{}/damaged-request-{}", config_.spool, number_of(request.id));
    store_.set_aside(request.id, copy);
    post_about(request, format("{}; it is set aside as {}", request.reason, copy));
    finish(request, State::failed, request.reason);
  }
}

Request Queues::get(RequestId id) {
  if (auto request = store_.find(id)) {
    if (request->spooled_log) request->log = spooled_log_path(config_, *request);
    return std::move(*request);
  }
  fail("there is no request {}{}", number_of(id),
       id > RequestId::none && id <= last_id_ ? " any longer" : "");
}

std::optional<State> Queues::live_state(RequestId id) const {
  const auto found = live_.find(id);
  return found == live_.end() ? std::nullopt : std::optional(found->second.state);
}

std::vector<Tally> Queues::tallies() const {
  std::vector<Tally> all;
  for (const auto& [key, count] : tallies_) all.push_back({key.first, key.second, count});
  return all;
}

void Queues::unindex(RequestId id) {
  const auto found = live_.find(id);
  if (found == live_.end()) return;
  const Live& live = found->second;
  --tallies_[{live.kind, live.state}];
  --loads_[live.uid].requests;
  loads_[live.uid].bytes -= live.bytes;
  if (live.array != RequestId::none && --live_members_[live.array] == 0) live_members_.erase(live.array);
  if (live.deadline) deadlines_.erase({*live.deadline, id});
  scheduler_.remove(id);
  live_.erase(found);
}

void Queues::index(const Request& request) {
  unindex(request.id);
  const Live& live = live_[request.id] = {request.kind,
                                          request.state,
                                          request.uid,
                                          request.array,
                                          config_.limits.spool > 0 ? store_.share_of(request.payload) : 0,
                                          request.deadline_missed ? std::nullopt : request.deadline};
  ++tallies_[{live.kind, live.state}];
  ++loads_[live.uid].requests;
  loads_[live.uid].bytes += live.bytes;
  if (live.array != RequestId::none) ++live_members_[live.array];
  if (live.deadline) deadlines_.emplace(*live.deadline, request.id);

  if (request.attempt && running_.insert(request.id).second) {
    const auto station = std::find_if(stations().begin(), stations().end(), [&](const Station& each) {
      return (each.number == request.attempt->stream || !each.name.empty()) &&
             each.title() == request.attempt->station;
    });
    scheduler_.occupy(
        {request.id, static_cast<size_t>(station - stations().begin()), request.attempt->grants},
        requirements_of(request), request.attempt->on_slurm);
  }
  const bool waits_for_others =
      !(request.needs.empty() && request.follows.empty()) && !store_.awaited_by(request.id, 1).empty();
  if (request.state == State::waiting && request.depend == 0 && !waits_for_others) {
    scheduler_.add(candidate_of(request, config_), requirements_of(request), time_);
  }
}

void Queues::save(const Request& request) {
  store_.save(request);
  index(request);
}

void Queues::enqueue(Request& request) {
  for (const bool must_succeed : {true, false}) {
    for (const RequestId awaited : must_succeed ? request.needs : request.follows) {
      if (live_.contains(awaited) || is_live_array(awaited))
        store_.add_dependency({awaited, request.id, must_succeed});
      if (!must_succeed || live_.contains(awaited)) continue;
      const RequestId culprit = store_.unsuccessful_member(awaited).value_or(awaited);
      if (const auto state = store_.state_of(culprit); state > State::succeeded) {
        return finish(request, State::failed, failure_of(culprit, *state));
      }
    }
  }
  save(request);
}

void Queues::close(Request& request, State state, std::string reason) {
  request.state = state;
  request.reason = std::move(reason);
  request.finished = time_;
  store_.save(request);
  unindex(request.id);
  if (!request.needs.empty() || !request.follows.empty()) store_.drop_dependencies(request.id);
  if (request.print && state != State::failed) store_.drop_files(request.payload);
  notify(request, state, request.reason);
  const Time expiry = ++finished_count_ > config_.most_finished ? time_ : time_ + config_.keep_finished;
  next_pruning_ = std::min(next_pruning_.value_or(expiry), expiry);
}

void Queues::release_dependants(const Request& ended, std::deque<Request>& also_ended) {
  const bool succeeded = ended.state == State::succeeded;
  std::vector<Dependency> met = store_.take_dependants(ended.id, false);
  if (const bool partly = is_live_array(ended.array);
      ended.array != RequestId::none && !(partly && succeeded)) {
    for (const Dependency& each : store_.take_dependants(ended.array, partly)) met.push_back(each);
  }
  for (const Dependency& dependency : met) {
    if (!live_.contains(dependency.request)) continue;
    if (dependency.must_succeed && !succeeded) {
      close(also_ended.emplace_back(get(dependency.request)), State::failed,
            failure_of(ended.id, ended.state));
    } else if (store_.awaited_by(dependency.request, 1).empty()) {
      index(get(dependency.request));
    }
  }
}

void Queues::finish(Request& request, State state, std::string reason) {
  close(request, state, std::move(reason));
  std::deque<Request> also_ended;
  release_dependants(request, also_ended);
  for (; !also_ended.empty(); also_ended.pop_front()) release_dependants(also_ended.front(), also_ended);
}

std::string Queues::explain(const Request& request) {
  if (is_finished(request.state)) return request.reason;
  Words parts;
  if (request.attempt) {
    const auto& orders = request.attempt->orders;
    if (std::any_of(orders.begin(), orders.end(),
                    [](const Order& order) { return order.kind == OrderKind::cancel; })) {
      parts.emplace_back("being cancelled");
    }
    for (const OperatorMessage& question : store_.open_questions(request.id)) {
      parts.push_back(
          format("waiting for the operator to answer question {}: {}", question.id, question.text));
    }
    if (!request.attempt->status.empty()) parts.push_back(request.attempt->status);
  } else if (request.state == State::held) {
    parts.emplace_back("held until it is released");
  } else if (request.depend > 0) {
    parts.push_back(format("waiting for its dependency count, {}, to reach 0", request.depend));
  } else if (const auto awaited = store_.awaited_by(request.id, 4); !awaited.empty()) {
    Words ids;
    for (const Dependency& each : awaited)
      ids.push_back(ids.size() == 3 ? "others" : std::to_string(number_of(each.awaited)));
    parts.push_back(format("waiting for request {} to end", join(ids, ", ")));
  } else if (request.after > time_) {
    parts.push_back(format("{} {}", request.recurs() ? "next run at" : "not to start until after",
                           format_time(*request.after, "%Y-%m-%d %H:%M:%S %Z")));
  } else {
    parts.push_back(scheduler_.obstacle(requirements_of(request)));
  }
  if (!request.attempt && !request.reason.empty()) parts.push_back(request.reason);
  if (request.deadline_missed) parts.emplace_back("its deadline has been missed");
  return join(parts, "; ");
}

void Queues::set_station(size_t position, const Station& station) {
  store_.save(station);
  scheduler_.set_station(position, station);
}

void Queues::publish_stations() {
  for (const char* daemon : {"lptspl", "sprint"}) write_to(daemon, Stations{stations()});
}

void Queues::order_station(const Station& station, const Order& order, uid_t operator_id) {
  const std::string daemon = station.kind == StationKind::printer ? "lptspl" : "sprint";
  const StationOrder message{station.name, order, operator_id};
  if (online_.contains(daemon)) return write_to(daemon, message);
  if (station.kind == StationKind::reader) fail("SPRINT is not running");
  early_alignments_.push_back(message);
}

void Queues::take_news(const StationNews& news) {
  if (!news.message.empty())
    post({.source = news.kind == StationKind::printer ? "LPTSPL" : "SPRINT", .text = news.message});
  for (size_t at = 0; news.status && at < stations().size(); ++at) {
    Station station = stations()[at];
    if (station.kind != news.kind || station.name != news.name) continue;
    station.status = utf8_prefix(*news.status, longest_operator_message);
    set_station(at, station);
  }
}

OperatorMessage Queues::post(OperatorMessage message, const std::optional<std::string>& key) {
  message.time = time_;
  message.text = utf8_prefix(message.text, longest_operator_message);
  store_.add_message(message, key);
  log_info("{} {} from {}: {}", message.open ? "question" : "message", message.id, message.source,
           message.text);
  return message;
}

void Queues::post_about(const Request& request, std::string text, bool question) {
  post({.request = request.id,
        .uid = request.uid,
        .source = format("{} request {} ({}) for {}", name_of(request.kind), number_of(request.id),
                         request.name, request.owner),
        .text = std::move(text),
        .open = question});
}

void Queues::prune() {
  constexpr int64_t at_a_time = 200;
  next_pruning_.reset();
  for (const auto& [id, finished] : store_.oldest_finished(at_a_time)) {
    if (finished_count_ <= config_.most_finished && finished + config_.keep_finished > time_) {
      next_pruning_ = finished + config_.keep_finished;
      return;
    }
    const Request request = get(id);
    store_.erase(request);
    if (request.spooled_log) unlink(request.log.c_str());
    --finished_count_;
    next_pruning_ = time_;
  }
}

void Queues::advance() {
  while (!deadlines_.empty() && deadlines_.begin()->first <= time_) {
    Request request = get(deadlines_.begin()->second);
    request.deadline_missed = true;
    post_about(request, format("missed its deadline of {}", format_time(deadlines_.begin()->first)));
    save(request);
  }
  while (const auto placement = scheduler_.choose(time_)) start(*placement);
  if (next_pruning_ && *next_pruning_ <= time_) prune();
}

std::optional<Time> Queues::next_due() const {
  std::optional<Time> due = scheduler_.next_change();
  for (const auto other :
       {next_pruning_, deadlines_.empty() ? std::nullopt : std::optional(deadlines_.begin()->first)}) {
    if (other && (!due || *other < *due)) due = other;
  }
  return due;
}

}  // namespace galaxy
