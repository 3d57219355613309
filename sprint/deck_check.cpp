#include "sprint/deck_check.h"

#include "base/files.h"
#include "base/path.h"
#include "base/strings.h"
#include "config/installed_programs.h"

namespace galaxy {

NeedsCheck::NeedsCheck(const ReadingConfig& config, const std::string& directory)
    : config_(config), directory_(directory) {
  for (const std::string& name : list_folder(directory)) stems_.insert(to_upper(file_stem(name)));
}

std::vector<DeckProblem> NeedsCheck::unmet_needs(const DeckJob& job) {
  for (const DeckFile& file : job.files) stems_.insert(to_upper(file_stem(file.name)));
  // A job that waits may be waiting for its files.
  const bool knows_files = !any_file_may_exist_ && job.card.depend == 0 && !job.card.after;
  std::vector<DeckProblem> problems = job.load_faults;
  for (const CardNeed& need : job.needs) {
    if (knows_files && !need.file.empty() && !stems_.contains(to_upper(file_stem(need.file))))
      problems.push_back(
          {need.card, format("%{} is not in {}, and no card makes it", need.file, directory_)});
    for (const LanguageConfig& language : config_.languages) {
      if (language.name != need.language) continue;
      const std::string lack = missing_program(
          (language.compile.empty() ? language.run : language.compile).front(), language.package);
      if (!lack.empty()) problems.push_back({need.card, "?" + lack});
    }
  }
  any_file_may_exist_ |= !job.control.empty();
  return problems;
}

}  // namespace galaxy
