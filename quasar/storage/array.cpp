#include "quasar/storage/array.h"

namespace galaxy {
namespace {

// A part that is absent is the same as in the array's model.
struct MemberRecord {
  RequestId member = RequestId::none;
  int64_t index = 0, sequence = 0;
  std::string log;
  std::optional<int64_t> log_start, log_end;
  std::optional<Words> command, variables;
  std::optional<Job> job;  // Without those two.
  std::optional<RequestOptions> options;
  std::optional<JobOptions> job_options;
  std::optional<Prerequisites> prerequisites;
  std::optional<Progress> progress;
  std::optional<JobProgress> job_progress;
  GALAXY_FIELDS(member, index, sequence, log, log_start, log_end, command, variables, job, options,
                job_options, prerequisites, progress, job_progress)
};

template <class Part>
std::optional<Part> if_different(const Part& own, const Part& shared) {
  return own == shared ? std::nullopt : std::optional(own);
}

template <class Part>
void take(std::optional<Part>& own, Part& target) {
  if (own) target = std::move(*own);
}

Job rest_of(Job job) {
  job.command.clear();
  job.variables.clear();
  return job;
}

}  // namespace

std::string pack_member(const Request& member, const Array& array) {
  const Batch &batch = member.batch(), &shared = array.model.batch();
  RequestOptions options = member.options;
  options.sequence = array.model.options.sequence;
  return pack_record(MemberRecord{
      member.id, batch.member.index, member.options.sequence, batch.log.in_spool ? "" : batch.log.path,
      batch.log.start, batch.log.end, if_different(batch.job.command, shared.job.command),
      if_different(batch.job.variables, shared.job.variables),
      if_different(rest_of(batch.job), rest_of(shared.job)), if_different(options, array.model.options),
      if_different(batch.options, shared.options),
      member.prerequisites.empty() ? std::nullopt : std::optional(member.prerequisites),
      if_different(member.progress, array.model.progress), if_different(batch.progress, shared.progress)});
}

Request unpack_member(std::string_view bytes, const Array& array) {
  auto record = unpack_record<MemberRecord>(bytes);
  Request member = array.model;
  Batch& batch = member.batch();
  member.id = record.member;
  if (record.job) {
    record.job->command = std::move(batch.job.command);
    record.job->variables = std::move(batch.job.variables);
  }
  take(record.job, batch.job);
  take(record.command, batch.job.command);
  take(record.variables, batch.job.variables);
  take(record.options, member.options);
  take(record.job_options, batch.options);
  take(record.prerequisites, member.prerequisites);
  take(record.progress, member.progress);
  take(record.job_progress, batch.progress);
  member.options.sequence = record.sequence;
  batch.member = {array.id, record.index, array.options.limit};
  batch.log = {std::move(record.log), batch.log.in_spool, record.log_start, record.log_end};
  return member;
}

}  // namespace galaxy
