#include "batcon/gpus.h"

#include <map>
#include <set>

namespace galaxy {

const char* const gpu_survey_script = R"(
ask() { timeout -s KILL 25 nvidia-smi "$1" --format=csv,noheader; }
ask --query-gpu=index,uuid && echo PROCESSES && ask --query-compute-apps=gpu_uuid,pid && echo END)";

GpuSurvey parse_gpu_survey(std::string_view output, const std::function<bool(pid_t)>& is_ours) {
  Words lines = split(trim(output), '\n');
  if (lines.empty() || lines.back() != "END") {
    std::erase_if(lines, [](const std::string& line) {
      return trim(line).empty() || line == "PROCESSES" || line.find(", GPU-") != std::string::npos;
    });
    return {.fault = lines.empty() ? "nvidia-smi does not answer"
                                   : format("nvidia-smi failed: {}", utf8_prefix(trim(lines[0]), 200))};
  }
  std::map<std::string, std::string> index_of;
  std::set<std::string> taken;
  bool of_processes = false;
  for (const std::string& line : lines) {
    of_processes = of_processes || line == "PROCESSES";
    const Words fields = split(line, ',');
    if (fields.size() != 2) continue;
    const std::string first(trim(fields[0])), second(trim(fields[1]));
    if (!of_processes && parse_integer(first)) index_of[second] = first;
    if (!of_processes || !index_of.contains(first)) continue;
    const auto process = parse_integer(second);
    if (!process || !is_ours(static_cast<pid_t>(*process))) taken.insert(index_of[first]);
  }
  return {std::ssize(index_of), {taken.begin(), taken.end()}};
}

}  // namespace galaxy
