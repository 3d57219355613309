#include "quasar/queues.h"

#include "protocol/instance.h"
#include "quasar/capacity.h"
#include "quasar/stations.h"

namespace galaxy {

Queues::Queues(Database& database, const Config& settings, const Machine& host, Outbox& mail)
    : machine(host),
      outbox(mail),
      time(host.now()),
      store(database),
      config(with_present_capacity(settings, store)),
      configured_streams(settings.streams),
      scheduler({config.aging, config.limits.running, config.slurm && config.slurm->overflow,
                 config.resources, config.memory, config.max_load},
                stations_of(config, store.stations())),
      last_id(store.requests.last_id()),
      finished_count(store.requests.count_finished()),
      next_pruning(time) {}

std::optional<Request> Queues::find(RequestId id) {
  auto request = store.requests.find(id);
  if (request && !request->is_print() && request->batch().log.in_spool)
    request->batch().log.path = spooled_log_path(config, *request);
  return request;
}

Request Queues::get(RequestId id) {
  if (auto request = find(id)) return std::move(*request);
  refuse_unknown(id);
}

void Queues::refuse_unknown(RequestId id) const {
  fail("there is no request {}{}", number_of(id), id > RequestId::none && id <= last_id ? " any longer" : "");
}

const Array* Queues::find_array(RequestId id) {
  return unfinished.find(id) == nullptr ? store.requests.find_array(id) : nullptr;
}

RequestId Queues::array_of(RequestId id) {
  const Unfinished::Entry* entry = unfinished.find(id);
  return entry != nullptr ? entry->array : store.requests.array_of(id);
}

RequestIds Queues::unfinished_members(const Array& array, int64_t most) const {
  RequestIds ids;
  for (RequestId id = array.first_member();
       id <= array.last_member() && std::ssize(ids) < std::min(most, array.tallies.unfinished());
       id = id + 1) {
    if (unfinished.find(id) != nullptr) ids.push_back(id);
  }
  return ids;
}

std::string spooled_log_path(const Config& config, const Request& request) {
  return format("{}/{}.log", log_folder(config.spool, request.origin.uid), number_of(request.id));
}

}  // namespace galaxy
