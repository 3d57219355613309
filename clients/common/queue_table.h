// Many requests: their table, and their counts by state.
#pragma once

#include <map>

#include "protocol/messages.h"

namespace galaxy {

// Running requests first.
class QueueTable {
 public:
  void add(const Listing& listing);
  std::string text(size_t width) const;

 private:
  void add_line(const Request& request, RequestId id, std::string_view suffix, State state,
                const std::string& reason);

  std::map<std::pair<bool, RequestId>, Words> lines_;
  std::map<State, int64_t> totals_;
};

std::map<State, int64_t> count_by_state(const std::vector<Tally>& tallies);
// "5 waiting, 2 running".
std::string describe_counts(const std::map<State, int64_t>& counts);
// The state of an array whose members are in these.
State overall_state(const std::map<State, int64_t>& counts);

}  // namespace galaxy
