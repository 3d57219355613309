#include "quasar/notices.h"

#include "base/log/log.h"
#include "base/process.h"

namespace galaxy {
namespace {

void send_errand(Queues& queues, Errand errand) {
  queues.store.add_errand(errand);
  queues.outbox.send("batcon", errand);
}

}  // namespace

void notify(Queues& queues, const Request& request, State state, const std::string& reason) {
  if (!request.options.notify || queues.config.notify.empty()) return;
  const Batch* batch = std::get_if<Batch>(&request.work);
  Errand errand{0, request.origin.uid, queues.config.notify, batch == nullptr ? "" : batch->job.directory};
  try {
    errand.context = queues.store.payloads.context(request.origin.payload);
  } catch (const StorageError&) {
    throw;
  } catch (const Error& error) {
    log_warning("request {} gives notice without its environment: {}", number_of(request.id), error.what());
  }
  const auto& exit_code = request.progress.exit_code;
  const std::pair<const char*, std::string> variables[] = {
      {"GALAXY_JOB_ID", std::to_string(number_of(request.id))},
      {"GALAXY_JOB_NAME", request.options.name},
      {"GALAXY_STATE", std::string(name_of(state))},
      {"GALAXY_REASON", reason},
      {"GALAXY_EXIT_CODE", exit_code ? std::to_string(*exit_code) : ""},
      {"GALAXY_LOG", batch == nullptr ? "" : batch->log.path}};
  for (const auto& [name, value] : variables) set_environment_value(errand.context.environment, name, value);
  send_errand(queues, std::move(errand));
}

void delete_originals(Queues& queues, const Request& request) {
  Errand errand{.uid = request.origin.uid};
  const std::vector<PrintFile>& files = request.printing().order.files;
  std::copy_if(files.begin(), files.end(), std::back_inserter(errand.deletions),
               [](const PrintFile& file) { return !file.delete_path.empty(); });
  if (!errand.deletions.empty()) send_errand(queues, std::move(errand));
}

}  // namespace galaxy
