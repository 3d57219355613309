// The work of `galaxy-deck`, done with a user's rights. task_messages.h has what it is asked and answers.
#pragma once

namespace galaxy {

// Reads one DeckTask from `socket`, and does it.
void serve_task(int socket);

}  // namespace galaxy
