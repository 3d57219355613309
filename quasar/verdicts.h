// How a request or an array stands. `wait`, --needs and rerun all ask here, so they cannot disagree, and the
// answer is the same whatever has been pruned.
#pragma once

#include "quasar/queues.h"

namespace galaxy {

struct Standing {
  Tallies tallies;
  bool pruned = false;  // Whole. It then counts as one request, even if it was an array.
};

// Nothing for an id that was never given, or whose verdict has been forgotten.
std::optional<Standing> find_standing(Queues& queues, RequestId id);
// Throws Error instead.
Standing standing_of(Queues& queues, RequestId id);
bool is_unfinished(Queues& queues, RequestId id);

// For a request that has just ended, or is to run again: keeps the list of failures that are still to be
// told.
void note_end(Queues& queues, const Request& request);
void note_revival(Queues& queues, const Request& request);

}  // namespace galaxy
