#include "protocol/context.h"

#include <sys/stat.h>

#include "base/files.h"
#include "base/path.h"
#include "base/process.h"
#include "base/strings.h"

namespace galaxy {

Context submitters_context() {
  Context context{current_environment(), umask(022), own_settings()};
  umask(static_cast<mode_t>(context.umask));
  // Slurm lent those processors to the enclosing job alone.
  if (environment_value("GALAXY_JOB_ID") && environment_value("SLURM_JOB_ID"))
    context.settings->processors.clear();
  drop_enclosing_job(context.environment);
  return context;
}

void place_job(Job& job, const std::string& directory) {
  const auto status = file_status(directory);
  const std::string real = real_path(directory);
  job.real_directory = real == directory ? "" : real;
  job.directory_inode = status ? format("{}:{}", status->st_dev, status->st_ino) : "";
  job.directory = directory;
}

void drop_enclosing_job(Words& environment) {
  if (!environment_value(environment, "GALAXY_JOB_ID")) return;
  Words names = split(environment_value(environment, given_variables_name).value_or(""), ',');
  // The runner of release 1.0 gave no list.
  if (environment_value(environment, "GALAXY_RESOURCE_GPU")) names.emplace_back("CUDA_VISIBLE_DEVICES");
  for (const char* name :
       {"ATTEMPT", "CONFIG", "CORES", "EXIT_CODE", "JOB_DECK", "JOB_FILES", "JOB_HOME", "JOB_ID", "JOB_NAME",
        "JOB_VARIABLES", "LOG", "REASON", "REMOTE", "STATE", "UNFINISHED"})
    names.push_back(format("GALAXY_{}", name));
  std::erase_if(environment, [&](const std::string& entry) {
    return entry.starts_with("GALAXY_ARRAY_") || entry.starts_with("GALAXY_RESOURCE_") ||
           std::count(names.begin(), names.end(), entry.substr(0, entry.find('='))) > 0;
  });
}

void change_variables(Words& environment, const Words& changes) {
  for (const std::string& change : changes) {
    const std::string start = change.substr(0, change.find('=')) + "=";
    std::erase_if(environment, [&](const std::string& entry) { return entry.starts_with(start); });
    if (change.starts_with(start)) environment.push_back(change);
  }
}

bool is_path_or_locale(std::string_view entry) {
  const std::string_view name = entry.substr(0, entry.find('='));
  return name == "PATH" || name == "TZ" || name == "LANG" || name == "LANGUAGE" || name.starts_with("LC_");
}

}  // namespace galaxy
