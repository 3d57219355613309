// What can be told of a deck without translating it.
#pragma once

#include <string_view>

namespace galaxy {

// Whether these bytes are a deck rather than a control file.
bool looks_like_deck(std::string_view bytes);
// The worker whose own control cards start this way, or nothing.
std::string_view worker_for(std::string_view first_card);
// Whether the last card that is not blank is $EOJ.
bool ends_with_eoj(std::string_view deck);

}  // namespace galaxy
