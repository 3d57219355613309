// Collects the revision cards that come before a DECK/ card.
#pragma once

#include <span>

#include "workers/cosy/control_cards.h"
#include "workers/cosy/input_unit.h"

namespace galaxy::workers::cosy {

// Whether a card ends the source cards before it.
bool is_control_card(std::string_view card);
// The same for the current card of `input`, with a warning if it nearly does.
bool ends_source(std::string_view card, const InputUnit& input);

class RevisionCards {
 public:
  // Takes DELETE/, INSERT/ or VERSION/, and reads the source cards that follow it in `input`. Returns those.
  std::span<const SourceCard> add(const Statement& card, InputUnit& input);
  bool empty() const { return revisions_.empty(); }
  // The next set starts with no version.
  Revisions take();

 private:
  Revisions revisions_;
  std::string version_;

  size_t size_ = 0;
};

}  // namespace galaxy::workers::cosy
