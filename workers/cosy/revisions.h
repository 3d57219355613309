// Revision sets: applying one, and finding the one between two decks.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "workers/cosy/deck.h"

namespace galaxy::workers::cosy {

// Deletes cards `first` to `last`, if it deletes; then its cards follow card `last`.
struct Revision {
  bool deletes = false;
  size_t first = 0;
  size_t last = 0;
  Source cards;
  std::string place;
};
using Revisions = std::vector<Revision>;

enum class Change { kept, inserted, deleted };

// Why the revisions clash with each other, or with a deck of `size` cards: one sentence for each that does.
std::vector<std::string> sequence_errors(const Revisions& revisions, size_t size);

// Visits the old and new cards in order. `old_number` is 0 for an inserted card.
using Visitor = std::function<void(const SourceCard& card, Change change, size_t old_number)>;
void revise(const Source& source, const Revisions& revisions, const Visitor& visit);

// Throws an Error if `from` is empty and `to` is not, as no card could name a place.
Revisions revisions_between(const Source& from, const Source& to);

}  // namespace galaxy::workers::cosy
