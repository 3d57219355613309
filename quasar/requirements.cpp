#include "quasar/requirements.h"

namespace galaxy {

Requirements requirements_of(const Request& request) {
  Requirements needs{request.kind(), request.origin.uid, request.options.priority};
  if (request.is_print()) {
    const PrintOrder& order = request.printing().order;
    needs.size = order.page_limit > 0 ? order.page_limit : order.estimated_pages;
    needs.printer = order.printer;
    needs.forms = order.forms;
    return needs;
  }
  const Batch& batch = request.batch();
  const JobOptions& options = batch.options;
  const Duration limit = options.time.milliseconds > 0 ? options.time : options.wall;
  needs.size = limit.milliseconds > 0 ? (limit.milliseconds + 59'999) / 60'000 : Range().most;
  needs.on = batch.progress.slurm_refusal.empty() ? options.on : Venue::local;
  needs.assistance = options.assistance && request.is_control_file();
  needs.unique = options.unique;
  needs.directory = batch.job.real_directory.empty() ? batch.job.directory : batch.job.real_directory;
  needs.array = batch.member.limit > 0 ? batch.member.array : RequestId::none;
  needs.array_limit = batch.member.limit;
  needs.cores = options.cores;
  needs.memory = options.memory;
  needs.directory_inode = batch.job.directory_inode;
  needs.resources = options.resources;
  return needs;
}

Candidate candidate_of(const Request& request) {
  const std::optional<Time> earliest = request.earliest_start();
  return {request.id, std::max(request.progress.submitted, earliest.value_or(Time())), earliest.has_value(),
          request.options.deadline, !request.progress.checkpoint.empty()};
}

}  // namespace galaxy
