#include "batcon/runner/job_surroundings.h"

#include <sys/resource.h>

#include "base/host.h"
#include "base/process.h"
#include "base/strings.h"
#include "batcon/runner/job_files.h"
#include "batcon/slurm.h"
#include "protocol/context.h"
#include "protocol/deck_files.h"

namespace galaxy {
namespace {

// A control file's shell keeps two descriptors from 200 on.
constexpr int64_t fewest_shell_descriptors = 256;

// What is left of the submitter's own choice of devices, without those that the queue hands out. A device
// that is named in another way than theirs, by number or by UUID, could be any of them.
std::string devices_outside_queue(const Words& environment, const Grant& gpus) {
  Words devices = split(environment_value(environment, gpus.variable).value_or(""), ',');
  std::erase_if(devices, [&](const std::string& device) {
    return gpus.devices.empty() ||
           std::any_of(gpus.devices.begin(), gpus.devices.end(), [&](const std::string& each) {
             return each == trim(device) || !parse_integer(each) != !parse_integer(trim(device));
           });
  });
  return join(devices, ",");
}

}  // namespace

Words environment_of(const Brief& brief, const std::string& journal_stem) {
  const Request& request = brief.assignment.request;
  Words environment = brief.assignment.context.environment;
  if (brief.has_instance()) {
    drop_enclosing_job(environment);
    std::erase_if(environment, [&](const std::string& entry) {
      return entry.starts_with("GALAXY_ARRAY_") || entry.starts_with("GALAXY_RESOURCE_") ||
             entry.starts_with("GALAXY_REMOTE=");
    });
  }
  const auto set = [&](std::string_view name, const auto& value) {
    set_environment_value(environment, name, format("{}", value));
  };
  const std::string commands = sibling_program("commands") + ":";
  const std::string path = environment_value(environment, "PATH").value_or("/usr/local/bin:/usr/bin:/bin");
  set("PATH", path.starts_with(commands) ? path : commands + path);
  set("PWD", request.batch().job.directory);
  if (request.is_control_file()) set(job_files_variable, job_files_folder(journal_stem));
  // `galaxy run` makes no request, and stays part of any job that it is in.
  if (!brief.has_instance()) return environment;
  set("GALAXY_HOME", brief.home);
  set("GALAXY_JOB_HOME", brief.home);
  set("GALAXY_CONFIG", brief.config);
  set("GALAXY_JOB_ID", number_of(request.id));
  set("GALAXY_JOB_NAME", request.options.name);
  if (request.batch().job.deck) set(deck_job_variable, 1);
  set("GALAXY_ATTEMPT", request.progress.attempts);
  set("GALAXY_CORES", request.batch().options.cores);
  if (request.array() != RequestId::none) {
    set("GALAXY_ARRAY_ID", number_of(request.array()));
    set("GALAXY_ARRAY_INDEX", request.batch().member.index);
  }
  Words given;
  for (const Grant& gpus : request.progress.attempt->on_slurm ? std::vector<Grant>() : brief.gpus) {
    if (gpus.variable.empty()) continue;
    set(gpus.variable, devices_outside_queue(environment, gpus));
    given.push_back(gpus.variable);
    if (!gpus.devices.empty()) continue;
    // CUDA otherwise numbers the devices by speed, and nvidia-smi does not.
    set("CUDA_DEVICE_ORDER", "PCI_BUS_ID");
    given.emplace_back("CUDA_DEVICE_ORDER");
  }
  // These hold back what they print to a file, and the log would be empty while they run.
  for (const char* name : {"PYTHONUNBUFFERED", "GFORTRAN_UNBUFFERED_PRECONNECTED"}) {
    if (request.is_control_file() || environment_value(environment, name)) continue;
    set(name, 1);
    given.emplace_back(name);
  }
  for (Grant grant : request.progress.attempt->grants) {
    grant.devices.erase(std::unique(grant.devices.begin(), grant.devices.end()), grant.devices.end());
    set("GALAXY_RESOURCE_" + to_upper(grant.name), join(grant.devices, ","));
    if (grant.variable.empty()) continue;
    set(grant.variable, join(grant.devices, ","));
    if (std::count(given.begin(), given.end(), grant.variable) == 0) given.push_back(grant.variable);
  }
  if (request.progress.attempt->on_slurm) {
    for (std::string& name :
         adopt_node_environment(environment, current_environment(), request.batch().job.directory))
      given.push_back(std::move(name));
    if (host_name() != brief.host) set("GALAXY_REMOTE", host_name());
  }
  if (!given.empty()) set(given_variables_name, join(given, ","));
  return environment;
}

std::optional<ProcessSettings> settings_of(const Brief& brief) {
  const Request& request = brief.assignment.request;
  std::optional<ProcessSettings> settings = brief.assignment.context.settings;
  if (!settings) return settings;
  // On a node, Slurm places the job.
  if (request.progress.attempt->on_slurm) {
    settings->processors.clear();
    settings->memory_policy = runners_settings().memory_policy;
    settings->memory_nodes = runners_settings().memory_nodes;
  }
  for (size_t at = 0; request.is_control_file() && at < settings->soft.size(); ++at) {
    if (limit_kinds()[at].resource != RLIMIT_NOFILE) continue;
    for (int64_t* limit : {&settings->soft[at], &settings->hard[at]})
      *limit = std::max(*limit, fewest_shell_descriptors, is_lower_limit);
  }
  return settings;
}

const ProcessSettings& runners_settings() {
  static const ProcessSettings settings = own_settings();
  return settings;
}

}  // namespace galaxy
