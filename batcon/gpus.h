// What nvidia-smi says of the machine's GPUs.
#pragma once

#include <functional>

#include "protocol/messages.h"

namespace galaxy {

// For /bin/sh. It ends within a minute, whatever the driver does.
extern const char* const gpu_survey_script;

// `output` is all that the script printed. A device is taken if a process that `is_ours` denies computes on
// it.
GpuSurvey parse_gpu_survey(std::string_view output, const std::function<bool(pid_t)>& is_ours);

}  // namespace galaxy
