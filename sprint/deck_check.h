// What would stop a deck's jobs when they run, as far as that can be told without running anything.
#pragma once

#include <set>

#include "config/readers.h"
#include "sprint/deck_job.h"

namespace galaxy {

class NeedsCheck {
 public:
  // `directory` is the one that the jobs would have.
  NeedsCheck(const ReadingConfig& config, const std::string& directory);

  // Takes a deck's jobs in order, since one may make what the next needs.
  std::vector<DeckProblem> unmet_needs(const DeckJob& job);

 private:
  const ReadingConfig& config_;
  std::string directory_;
  std::set<std::string> stems_;  // Of the files that there will be, in upper case.
  bool any_file_may_exist_ = false;
};

}  // namespace galaxy
