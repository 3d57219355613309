// Merges sorted inputs. Each inner node keeps the loser of the match played there, so that replacing the
// winner takes one comparison a level. Equal keys go to the earlier input.
#pragma once

#include <deque>
#include <vector>

#include "workers/merge/sorted_input.h"

namespace galaxy::workers::merge {

class LoserTree {
 public:
  LoserTree(std::deque<SortedInput>& inputs, const Ordering& ordering)
      : ordering_(ordering), losers_(inputs.size()) {
    for (SortedInput& input : inputs) refill(heads_.emplace_back(Head{.input = &input}));
  }

  // Gives every record to `emit`, in order.
  template <class Emit>
  void drain(Emit emit) {
    const size_t count = heads_.size();
    for (size_t winner = play(1); heads_[winner].record != nullptr;) {
      Head& head = heads_[winner];
      emit(head.record->bytes);
      if (++head.record == head.end) {
        refill(head);
      } else {
        head.prefix = head.record->prefix;
      }
      for (size_t node = (winner + count) / 2; node > 0; node /= 2) {
        // Who wins cannot be predicted, so the two change places by arithmetic instead of a branch.
        const size_t exchange = (winner ^ losers_[node]) & -static_cast<size_t>(beats(losers_[node], winner));
        losers_[node] ^= exchange;
        winner ^= exchange;
      }
    }
  }

 private:
  struct Head {
    KeyPrefix prefix = 0;
    const KeyedRecord* record = nullptr;  // Null at the end of the input.
    const KeyedRecord* end = nullptr;
    SortedInput* input = nullptr;
  };

  static void refill(Head& head) {
    const std::vector<KeyedRecord>& batch = head.input->next_batch();
    head.record = batch.empty() ? nullptr : batch.data();
    head.end = batch.data() + batch.size();
    head.prefix = batch.empty() ? ~KeyPrefix{0} : batch[0].prefix;
  }

  bool beats(size_t one, size_t other) const {
    const Head& first = heads_[one];
    const Head& second = heads_[other];
    if (first.prefix != second.prefix) [[likely]]
      return first.prefix < second.prefix;
    if (first.record == nullptr || second.record == nullptr) return first.record != nullptr;
    if (ordering_.is_whole_key(first.prefix)) return one < other;
    const auto order = ordering_.compare(first.record->bytes, second.record->bytes);
    return std::is_eq(order) ? one < other : std::is_lt(order);
  }

  // Returns the winner below `node`.
  size_t play(size_t node) {
    if (node >= heads_.size()) return node - heads_.size();
    const size_t left = play(2 * node);
    const size_t right = play(2 * node + 1);
    losers_[node] = beats(left, right) ? right : left;
    return losers_[node] == right ? left : right;
  }

  const Ordering& ordering_;
  std::vector<Head> heads_;
  std::vector<size_t> losers_;
};

}  // namespace galaxy::workers::merge
