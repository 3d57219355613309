// Keeping a deck that was rejected, with the reason beside it.
#pragma once

#include <string>
#include <string_view>

#include "sprint/task_messages.h"

namespace galaxy {

// The deck as it may be kept: the same bytes, unless it has passwords to leave out.
std::string without_passwords(std::string_view deck);
// Writes the reason into `task.folder`, and `deck` beside it unless that is null. Returns the deck's name
// there.
std::string set_aside(const DeckTask& task, const std::string* deck);

}  // namespace galaxy
