#include "quasar/notices.h"

#include "base/log/log.h"
#include "base/process.h"

namespace galaxy {
namespace {

constexpr int64_t errands_sent_ahead = 8;

struct Notice {
  RequestId id;
  std::string_view state;
  std::string reason;
  std::optional<int64_t> exit_code;
  std::string log;
};

void send(Queues& queues, StoredErrand stored) {
  Errand& errand = stored.errand;
  try {
    if (stored.payload) {
      const Words variables =
          std::exchange(errand.context, queues.store.payloads.context(*stored.payload)).environment;
      for (const std::string& variable : variables) {
        const size_t equals = variable.find('=');
        set_environment_value(errand.context.environment, variable.substr(0, equals),
                              variable.substr(equals + 1));
      }
    }
  } catch (const StorageError&) {
    throw;
  } catch (const Error& error) {
    log_warning("a notice for user {} is given without its environment: {}", errand.uid, error.what());
  }
  queues.outbox.send("batcon", errand);
}

void add_errand(Queues& queues, StoredErrand stored) {
  if (stored.payload) queues.store.payloads.retain(*stored.payload);
  stored.errand.id = queues.store.errands.add(stored);
  if (queues.store.errands.count(stored.errand.uid, errands_sent_ahead + 1) <= errands_sent_ahead)
    send(queues, std::move(stored));
}

void notify(Queues& queues, const Request& request, const Notice& notice) {
  if (queues.config.notify.empty()) return;
  const Words variables = {format("GALAXY_JOB_ID={}", number_of(notice.id)),
                           "GALAXY_JOB_NAME=" + request.options.name,
                           format("GALAXY_STATE={}", notice.state),
                           "GALAXY_REASON=" + notice.reason,
                           "GALAXY_EXIT_CODE=" + (notice.exit_code ? std::to_string(*notice.exit_code) : ""),
                           "GALAXY_LOG=" + notice.log,
                           format("GALAXY_UNFINISHED={}", queues.unfinished.work_of(request.origin.uid))};
  const std::string directory = request.is_print() ? "" : request.batch().job.directory;
  add_errand(queues,
             {{0, request.origin.uid, queues.config.notify, directory, {variables}}, request.origin.payload});
}

void notify_alone(Queues& queues, const Request& request, State state, const std::string& reason) {
  if (!request.options.notify) return;
  notify(queues, request,
         {request.id, name_of(state), reason, request.progress.exit_code,
          request.is_print() ? "" : request.batch().log.path});
}

void notify_of_array(Queues& queues, const Request& member, const Tallies& tallies) {
  Words counts;
  for (const State state : every_state) {
    if (tallies[state] > 0) counts.push_back(format("{} {}", tallies[state], name_of(state)));
  }
  notify(queues, member, {member.array(), name_of(tallies.verdict().value()), join(counts, ", ")});
}

}  // namespace

void notify_of_end(Queues& queues, const Request& request, const Array* array) {
  if (array == nullptr || !array->options.notify)
    return notify_alone(queues, request, request.state(), request.progress.reason);
  if (array->tallies.verdict()) notify_of_array(queues, request, array->tallies);
}

void notify_if_drained(Queues& queues, const Request& last) {
  if (queues.config.notify_when_drained && queues.unfinished.work_of(last.origin.uid) == 0)
    notify(queues, last, {last.id, "drained", "no job of yours is running or waiting"});
}

void notify_of_run(Queues& queues, const Request& request, State state, const std::string& reason) {
  const Array* array = queues.store.requests.find_array(request.array());
  if (array == nullptr || !array->options.notify) return notify_alone(queues, request, state, reason);
  Round round{array->round.runs + 1, array->round.failures + (state == State::succeeded ? 0 : 1)};
  if (round.runs >= array->tallies.unfinished()) {
    Tallies tallies;
    tallies[State::failed] = round.failures;
    tallies[State::succeeded] = round.runs - round.failures;
    notify_of_array(queues, request, tallies);
    round = {};
  }
  queues.store.requests.save_round(array->id, round);
}

void delete_originals(Queues& queues, const Request& request) {
  Errand errand{.uid = request.origin.uid};
  const std::vector<PrintFile>& files = request.printing().order.files;
  std::copy_if(files.begin(), files.end(), std::back_inserter(errand.deletions),
               [](const PrintFile& file) { return !file.delete_path.empty(); });
  if (!errand.deletions.empty()) add_errand(queues, {std::move(errand)});
}

void send_errands(Queues& queues) {
  for (const uid_t uid : queues.store.errands.users()) {
    for (int64_t place = 0; place < errands_sent_ahead; ++place) {
      if (auto stored = queues.store.errands.at(uid, place)) send(queues, std::move(*stored));
    }
  }
}

void errand_taken(Queues& queues, const Caller&, const ErrandTaken& call) {
  const auto taken = queues.store.errands.remove(call.id);
  if (!taken) return;
  if (taken->payload) queues.store.payloads.release(*taken->payload);
  if (auto next = queues.store.errands.at(taken->errand.uid, errands_sent_ahead - 1))
    send(queues, std::move(*next));
}

}  // namespace galaxy
