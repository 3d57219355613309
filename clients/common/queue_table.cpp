#include "clients/common/queue_table.h"

#include "base/strings.h"
#include "clients/common/table.h"

namespace galaxy {

void QueueTable::add_line(const Request& request, RequestId id, std::string_view suffix, State state,
                          const std::string& reason) {
  lines_[{state != State::running, id}] = {std::to_string(number_of(id)),
                                           request.options.name + std::string(suffix),
                                           std::string(name_of(request.kind())),
                                           request.origin.owner,
                                           std::to_string(request.options.priority),
                                           std::string(name_of(state)),
                                           reason};
}

void QueueTable::add(const Listing& listing) {
  for (const Request& request : listing.requests) {
    std::string reason = request.progress.reason;
    if (const auto& attempt = request.progress.attempt) {
      reason = format("{} since {}{}{}", attempt->station,
                      format_time(request.progress.started.value_or(Time()), "%H:%M:%S"),
                      attempt->line > 0 ? format(", line {}", attempt->line) : "",
                      reason.empty() ? "" : "; " + reason);
    }
    ++totals_[request.state()];
    add_line(request, request.id,
             request.array() == RequestId::none ? "" : format("[{}]", request.batch().member.index),
             request.state(), reason);
  }
  for (const auto& [member, tallies, started, finished] : listing.arrays) {
    const std::map<State, int64_t> counts = count_by_state(tallies);
    for (const auto& [state, count] : counts) totals_[state] += count;
    const bool explains = !is_finished(member.state()) && !member.progress.reason.empty();
    add_line(member, member.array(), "[]", overall_state(counts),
             describe_counts(counts) + (explains ? "; " + member.progress.reason : ""));
  }
}

std::string QueueTable::text(size_t width) const {
  if (lines_.empty()) return "The queues are empty.\n";
  Table table({">ID", "NAME", "KIND", "USER", ">PRI", "STATE", "REASON"});
  for (const auto& [order, cells] : lines_) table.add(cells);
  return table.text(width) + describe_counts(totals_) + "\n";
}

std::map<State, int64_t> count_by_state(const std::vector<Tally>& tallies) {
  std::map<State, int64_t> counts;
  for (const Tally& tally : tallies) counts[tally.state] += tally.count;
  return counts;
}

std::string describe_counts(const std::map<State, int64_t>& counts) {
  Words parts;
  for (const auto& [state, count] : counts) {
    if (count > 0) parts.push_back(format("{} {}", count, name_of(state)));
  }
  return join(parts, ", ");
}

State overall_state(const std::map<State, int64_t>& counts) {
  for (const State state : {State::running, State::waiting, State::held, State::failed, State::cancelled}) {
    if (counts.contains(state)) return state;
  }
  return State::succeeded;
}

}  // namespace galaxy
