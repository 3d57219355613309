#include "quasar/history.h"

#include <unistd.h>

namespace galaxy {
namespace {

// Few enough that no caller notices.
constexpr int64_t pruned_at_a_time = 200;

void erase(Queues& queues, const Request& request) {
  queues.store.requests.erase(request);
  queues.store.payloads.release(request.origin.payload);
  if (!request.is_print() && request.batch().log.in_spool) unlink(request.batch().log.path.c_str());
  leave_history(queues);
}

}  // namespace

void join_history(Queues& queues, const Request& request) {
  if (request.is_print() && request.state() != State::failed)
    queues.store.payloads.drop_files(request.origin.payload);
  const bool too_many = ++queues.finished_count > queues.config.most_finished;
  const Time expiry = too_many ? queues.time : queues.time + queues.config.keep_finished;
  queues.next_pruning = std::min(queues.next_pruning.value_or(expiry), expiry);
}

void leave_history(Queues& queues) {
  --queues.finished_count;
}

void prune(Queues& queues) {
  const Config& config = queues.config;
  queues.next_pruning.reset();
  for (const auto& [id, finished] : queues.store.requests.oldest_finished(pruned_at_a_time)) {
    if (queues.finished_count <= config.most_finished && finished + config.keep_finished > queues.time) {
      queues.next_pruning = finished + config.keep_finished;
      return;
    }
    erase(queues, queues.get(id));
    queues.next_pruning = queues.time;
  }
}

}  // namespace galaxy
