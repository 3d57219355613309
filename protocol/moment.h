// Times as users write them.
#pragma once

#include "base/time.h"

namespace galaxy {

// Reads +2:00, +90m, 18:00, tomorrow 6:00, friday, 17-OCT 18:00, ISO 8601 and the like, in the local zone.
// What is left out is the next occurrence after `present`. A bare number counts `bare_unit`s from then.
// A clock time that daylight saving skips falls as long after the gap's start as it says; one that it
// repeats is the first still to come. Throws a usage Error that gives the reason.
Time parse_moment(std::string_view text, Time present, Duration bare_unit = seconds(1));

// A time within a message of QUASAR's, which does not know its reader's zone: 2026-10-17 18:00:00 +0200.
std::string format_for_any_zone(Time time);
// `text`, with each such time given in this process's zone.
std::string in_local_zone(std::string text);

}  // namespace galaxy
