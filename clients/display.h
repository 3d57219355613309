// Requests and stations, as JSON and for people.
#pragma once

#include <map>

#include "protocol/connection.h"

namespace galaxy {

Value request_json(const Request& request);
std::string describe(const Request& request);
// "request 12 (name) failed: why".
std::string outcome_line(const Request& request);

// Writes a JSON list an item at a time.
class JsonList {
 public:
  void add(const Value& item);
  void end();

 private:
  bool empty_ = true;
};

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

std::string status_of(const Station& station);
Value station_json(const Station& station);
std::string station_status_table(Connection& connection, const std::vector<Station>& stations, size_t width);
std::string station_parameter_table(const std::vector<Station>& stations, size_t width);
Value message_json(const OperatorMessage& message);
std::string describe(const OperatorMessage& message);

}  // namespace galaxy
