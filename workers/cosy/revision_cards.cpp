#include "workers/cosy/revision_cards.h"

#include "base/strings.h"
#include "workers/common/control_cards.h"

namespace galaxy::workers::cosy {

bool is_control_card(std::string_view card) {
  return Statement::parse(card, true) || to_upper(trim_right(card)) == "*EOJ";
}

bool ends_source(std::string_view card, const InputUnit& input) {
  if (is_control_card(card)) return true;
  if (const auto verb = nearly_statement(card)) warn_of_near_miss(input.place(), card, *verb + "/");
  if (const auto mpx = MpxCard::parse(card); mpx && (mpx->name == "COSY" || mpx->name == "EQUIP"))
    warn_of_near_miss(input.place(), card, "*" + mpx->name);
  return false;
}

std::span<const SourceCard> RevisionCards::add(const Statement& card, InputUnit& input) {
  if (card.verb == Verb::version) {
    version_ = version_of(card);
  } else {
    revisions_.push_back(revision_of(card));
  }
  Source cards = input.read_source([&input](std::string_view line) { return ends_source(line, input); });
  // VERSION/ may stand among the cards of one revision.
  if (revisions_.empty() && !cards.empty())
    card.reject("INVALID CONTROL CARD", "source cards follow, but no DELETE/ or INSERT/ comes before");
  size_ += cards.size();
  if (size_ > most_source_cards || revisions_.size() > most_source_cards) {
    throw Diagnostic(format("PICK ERR ON {} STATUS = {:08X}", input.lun(), size_),
                     format("{}: a revision set has at most {} cards", card.place, most_source_cards),
                     Diagnostic::Action::abort_job);
  }
  if (cards.empty()) return {};
  Source& all = revisions_.back().cards;
  for (SourceCard& source : cards) all.push_back({std::move(source.text), version_});
  return std::span(all).last(cards.size());
}

Revisions RevisionCards::take() {
  version_.clear();
  size_ = 0;

  return std::exchange(revisions_, {});
}

}  // namespace galaxy::workers::cosy
