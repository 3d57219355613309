#include "workers/cosy/revisions.h"

#include <algorithm>

#include "base/error.h"

namespace galaxy::workers::cosy {
namespace {

std::vector<const Revision*> sorted_by(const Revisions& revisions, size_t Revision::*number) {
  std::vector<const Revision*> sorted;
  for (const Revision& revision : revisions) sorted.push_back(&revision);
  std::stable_sort(sorted.begin(), sorted.end(),
                   [number](const Revision* a, const Revision* b) { return a->*number < b->*number; });
  return sorted;
}

// Myers's greedy search for the cards that two decks share. To bound its time and memory, it settles for the
// furthest path after so many edits, and goes on from there.
class Matcher {
 public:
  Matcher(const Source& from, const Source& to) : from_(from), to_(to) {
    while (x_ < std::ssize(from) && y_ < std::ssize(to)) follow(search());
  }

  // Pairs of positions, in order.
  const std::vector<std::pair<size_t, size_t>>& matches() const { return matches_; }

 private:
  static constexpr int most_edits = 500;
  static constexpr int unreachable = -1;

  // How far along `from` the best path with `edits` edits gets on diagonal `k`, before it runs along equal
  // cards.
  std::pair<int, int> step(int edits, int k) const {
    if (edits == 0) return {0, 0};
    const auto before = [&](int diagonal) {
      return std::abs(diagonal) >= edits ? unreachable : furthest_[edits - 1][(diagonal + edits - 1) / 2];
    };
    const int inserting = before(k + 1) != unreachable && y_ + before(k + 1) - k <= std::ssize(to_)
                              ? before(k + 1)
                              : unreachable;
    const int deleting = before(k - 1) != unreachable && x_ + before(k - 1) < std::ssize(from_)
                             ? before(k - 1) + 1
                             : unreachable;
    return inserting >= deleting ? std::pair{inserting, k + 1} : std::pair{deleting, k - 1};
  }

  // Returns the diagonal on which the path ends.
  int search() {
    furthest_.clear();
    for (int edits = 0;; ++edits) {
      std::vector<int> row;
      std::pair best{unreachable, 0};
      for (int k = -edits; k <= edits; k += 2) {
        int x = step(edits, k).first;
        while (x != unreachable && x_ + x < std::ssize(from_) && y_ + x - k < std::ssize(to_) &&
               from_[x_ + x].text == to_[y_ + x - k].text)
          ++x;
        row.push_back(x);
        if (x != unreachable && (2 * x - k > best.first || (2 * x - k == best.first && k <= 0)))
          best = {2 * x - k, k};
      }
      furthest_.push_back(std::move(row));
      if (edits == most_edits || x_ + y_ + best.first == std::ssize(from_) + std::ssize(to_))
        return best.second;
    }
  }

  void follow(int k) {
    int edits = static_cast<int>(furthest_.size()) - 1;
    const int end = furthest_[edits][(k + edits) / 2];
    const int end_diagonal = k;
    const size_t known = matches_.size();
    for (; edits >= 0; --edits) {
      const auto [start, previous] = step(edits, k);
      for (int x = furthest_[edits][(k + edits) / 2]; x-- > start;) matches_.emplace_back(x_ + x, y_ + x - k);
      k = previous;
    }
    std::reverse(matches_.begin() + static_cast<ptrdiff_t>(known), matches_.end());
    x_ += end;
    y_ += end - end_diagonal;
  }

  const Source& from_;
  const Source& to_;
  int x_ = 0;
  int y_ = 0;
  std::vector<std::vector<int>> furthest_;
  std::vector<std::pair<size_t, size_t>> matches_;
};

}  // namespace

std::vector<std::string> sequence_errors(const Revisions& revisions, size_t size) {
  std::vector<std::string> errors;
  const Revision* reaching = nullptr;
  for (const Revision* revision : sorted_by(revisions, &Revision::first)) {
    if (revision->last > size) {
      errors.push_back(
          format("{} names card {}, but the deck has {}", revision->place, revision->last, size));
    } else if (reaching != nullptr && revision->first <= reaching->last) {
      errors.push_back(
          format("{} names card {}, and so does {}", revision->place, revision->first, reaching->place));
    }
    if (reaching == nullptr || revision->last > reaching->last) reaching = revision;
  }
  return errors;
}

void revise(const Source& source, const Revisions& revisions, const Visitor& visit) {
  std::vector<size_t> deleted_through(source.size() + 1);
  for (const Revision& revision : revisions) {
    if (revision.deletes && revision.first <= source.size())
      deleted_through[revision.first] = std::max(deleted_through[revision.first], revision.last);
  }
  const std::vector<const Revision*> sorted = sorted_by(revisions, &Revision::last);
  auto next = sorted.begin();
  size_t deleting = 0;
  for (size_t number = 1; number <= source.size() + 1; ++number) {
    const bool at_end = number > source.size();
    if (!at_end) {
      deleting = std::max(deleting, deleted_through[number]);
      visit(source[number - 1], number <= deleting ? Change::deleted : Change::kept, number);
    }
    for (; next != sorted.end() && (at_end || (*next)->last == number); ++next) {
      for (const SourceCard& card : (*next)->cards) visit(card, Change::inserted, 0);
    }
  }
}

Revisions revisions_between(const Source& from, const Source& to) {
  if (from.empty() && !to.empty()) fail("the old deck is empty, so no revision card can name a place in it");
  std::vector<std::pair<size_t, size_t>> matches = Matcher(from, to).matches();
  // Nothing can be inserted before card 1, so then it is deleted and put back.
  if (!matches.empty() && matches[0].first == 0 && matches[0].second > 0) matches.erase(matches.begin());
  matches.emplace_back(from.size(), to.size());
  Revisions revisions;
  size_t x = 0;
  size_t y = 0;
  for (const auto& [next_x, next_y] : matches) {
    if (next_x > x || next_y > y) {
      revisions.push_back(
          {next_x > x, next_x > x ? x + 1 : x, next_x,
           Source(to.begin() + static_cast<ptrdiff_t>(y), to.begin() + static_cast<ptrdiff_t>(next_y))});
    }
    x = next_x + 1;
    y = next_y + 1;
  }
  return revisions;
}

}  // namespace galaxy::workers::cosy
