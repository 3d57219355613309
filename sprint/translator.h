// A deck's cards as jobs. Nothing here touches a file or the queue.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "config/readers.h"
#include "sprint/deck_job.h"

namespace galaxy {

inline constexpr int64_t most_cards_in_job = 1'000'000;

struct DeckSettings {
  const ReadingConfig& config;
  std::string name;    // The deck's.
  std::string reader;  // The device that the log names.
  Time input_time;
  bool wants_passwords = false;
  int64_t number = 1;  // The deck's own. The names that SPRINT makes up hold it: JB001A, LN001B.
  // Called before each card of a job. It may wait, log, and abort the job.
  std::function<void(DeckJob&, uint64_t card)> before_card;
};

// Gives `take` every job, aborted ones too; cards outside any job make an aborted one. The same deck and
// settings give the same jobs.
void translate_deck(std::string_view deck, const DeckSettings& settings,
                    const std::function<void(DeckJob)>& take);

}  // namespace galaxy
