#pragma once

#include "config/readers.h"
#include "sprint/control_card.h"

namespace galaxy {

// What a job is before its $JOB card is read.
JobCard default_job_card(const DeckDefaults& defaults);
// Reads the user's name and the switches. Relative times start at `input_time`.
void read_job_card(CardScanner& scanner, const DeckDefaults& defaults, Time input_time, JobCard& card);

}  // namespace galaxy
