// Whether a deck may run as the user who would act for it.
#pragma once

#include "sprint/arrivals.h"
#include "sprint/drop_folder.h"

namespace galaxy {

// Whether it is proved that a file's owner put it in a shared reader.
bool was_placed_by_owner(const struct stat& deck, Arrival arrival);

// Why nothing may be done for a claimed deck, if that is so.
std::string reason_to_distrust(const DropFolder& folder, const Claim& claim, const struct stat& deck,
                               bool shared);

}  // namespace galaxy
