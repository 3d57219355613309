// Makes a translated job into files and requests.
#pragma once

#include "sprint/task_messages.h"

namespace galaxy {

// Reads the packed DeckJob from `socket`, and answers there with notes.
void submit_job(int socket, const DeckTask& task, const Context& context);

}  // namespace galaxy
