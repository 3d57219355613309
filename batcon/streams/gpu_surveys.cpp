// BATCON's part in `gpu: auto`: it asks nvidia-smi when QUASAR wants to know.
#include <poll.h>

#include "batcon/gpus.h"
#include "batcon/streams/streams.h"
#include "protocol/job_mark.h"

namespace galaxy {

void Streams::start_gpu_survey() {
  try {
    if (!gpu_survey_) gpu_survey_.emplace(gpu_survey_script, Words());
  } catch (const Error& error) {
    send_(pack_call(GpuSurvey{.fault = error.what()}));
  }
}

void Streams::collect_gpu_survey() {
  const auto output = gpu_survey_ ? gpu_survey_->read() : std::nullopt;
  if (!output) return;
  gpu_survey_.reset();
  std::set<uint64_t> marks;
  for (const auto& [id, job] : jobs_) marks.insert(mark_of_token(job.attempt().token));
  send_(pack_call(parse_gpu_survey(
      *output, [&](pid_t process) { return marks.contains(mark_of_process(process).value_or(0)); })));
}

// Before BATCON is ready, so that the very first request is checked against the real number.
void Streams::count_gpus() {
  if (std::none_of(config_.resources.begin(), config_.resources.end(),
                   [](const ResourceConfig& each) { return each.automatic; }))
    return;
  start_gpu_survey();
  for (const Duration deadline = uptime() + seconds(5); gpu_survey_ && uptime() < deadline;) {
    pollfd readable{gpu_survey_->descriptor(), POLLIN, 0};
    poll(&readable, 1, poll_timeout(deadline - uptime()));
    collect_gpu_survey();
  }
}

}  // namespace galaxy
