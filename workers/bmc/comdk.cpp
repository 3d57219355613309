#include "workers/bmc/comdk.h"

#include <utility>

#include "base/error.h"
#include "workers/bmc/words.h"

namespace galaxy::workers::bmc {
namespace {

constexpr Word comdk_punches = 05005;
constexpr char end_of_card = 077;
constexpr char end_of_deck = 076;
constexpr char widest_field = 067;
constexpr size_t source_size = bcd_card_words * word_size;

}  // namespace

void ComdkReader::check(std::string_view card, bool check_sum) {
  if (card.size() < 24 * word_size || word_at(card, 0) >> 24 != comdk_punches) {
    fail("the binary card is not a COMDK card, which has 12-0-7-9 in column 1");
  }
  const uint64_t number = word_at(card, 0) & 0xffffff;
  if (number != next_number_) fail("this is COMDK card {}, but card {} should come", number, next_number_);
  if (check_sum && !checksum_holds(card)) fail("the checksum of COMDK card {} is wrong", number);
  ++next_number_;
}

std::vector<std::string> ComdkReader::expand(std::string_view card, bool check_sum) {
  check(card, check_sum);
  std::vector<std::string> cards;
  const std::string_view items = card.substr(2 * word_size, 22 * word_size);
  for (size_t at = 0; at < items.size() && items[at] != 0;) {
    const char item = items[at++];
    if (item == end_of_card) {
      source_.resize(source_size, gbcd_blank);
      cards.push_back(std::exchange(source_, {}));
    } else if (item == end_of_deck && source_.empty()) {
      next_number_ = 1;
      break;
    } else {
      const size_t width = item;
      const size_t count = at < items.size() ? items[at++] : SIZE_MAX;
      if (item > widest_field || count > width || count > items.size() - at ||
          source_.size() + width > source_size) {
        fail("the COMDK card has an impossible field near column {}", 7 + (at - 1) / 2);
      }
      source_.append(width - count, gbcd_blank).append(items.substr(at, count));
      at += count;
    }
  }
  return cards;
}

}  // namespace galaxy::workers::bmc
