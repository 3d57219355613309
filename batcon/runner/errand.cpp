// Notices and deletions, which need the rights of a request's owner.
#include <unistd.h>

#include "base/files.h"
#include "base/process.h"
#include "batcon/runner/job_surroundings.h"
#include "batcon/runner/runner.h"

namespace galaxy {
namespace {

void delete_printed(const PrintFile& file) {
  const auto status = link_status(file.delete_path);
  if (!status || !S_ISREG(status->st_mode) || status->st_size != file.size) return;
  if (!file.modified || *file.modified == modified_time(*status)) unlink(file.delete_path.c_str());
}

}  // namespace

void do_errand(const Errand& errand) {
  std::for_each(errand.deletions.begin(), errand.deletions.end(), delete_printed);
  if (errand.command.empty()) return;
  Words environment = errand.context.environment;
  if (!environment_value(environment, "PATH")) environment.emplace_back("PATH=/usr/local/bin:/usr/bin:/bin");
  umask(static_cast<mode_t>(errand.context.umask & 0777));
  const std::optional<ProcessSettings>& settings = errand.context.settings;
  capture({.words = {"/bin/sh", "-c", errand.command},
           .environment = environment,
           .folder = is_folder(errand.directory) ? errand.directory : "/",
           .settings = settings ? &*settings : nullptr,
           .present_settings = &runners_settings()},
          notice_limit);
}

}  // namespace galaxy
