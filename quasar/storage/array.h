// An array: many jobs from one submission, under an id of its own.
#pragma once

#include <array>

#include "protocol/request.h"

namespace galaxy {

// How many members are in each state. A member that is pruned stays counted as it ended.
class Tallies {
 public:
  int64_t& operator[](State state) { return counts_.at(static_cast<size_t>(state)); }
  int64_t operator[](State state) const { return counts_.at(static_cast<size_t>(state)); }

  int64_t unstarted() const { return (*this)[State::waiting] + (*this)[State::held]; }
  int64_t unfinished() const { return unstarted() + (*this)[State::running]; }
  int64_t total() const { return unfinished() + (*this)[State::succeeded] + unsuccessful(); }
  int64_t unsuccessful() const { return (*this)[State::failed] + (*this)[State::cancelled]; }
  // How the array has ended, unless a member has yet to.
  std::optional<State> verdict() const {
    if (unfinished() > 0) return std::nullopt;
    if (unsuccessful() == 0) return State::succeeded;
    return (*this)[State::failed] > 0 ? State::failed : State::cancelled;
  }

 private:
  std::array<int64_t, 6> counts_{};
};

inline constexpr State every_state[] = {State::waiting,   State::held,   State::running,
                                        State::succeeded, State::failed, State::cancelled};

struct ArrayOptions {
  int64_t limit = 0;  // On the members that run at once.
  bool notify = false;
  int64_t stop_after = 0;  // The failures after which its unstarted members are cancelled.
  GALAXY_FIELDS(limit, notify, stop_after)
};

// The runs that the members of a recurring array have ended since its last notice.
struct Round {
  int64_t runs = 0, failures = 0;
};

struct Array {
  RequestId id = RequestId::none;
  int64_t size = 0;  // Its members have the ids that follow its own.
  Tallies tallies;
  ArrayOptions options;
  Prerequisites prerequisites;  // Of every member, beside any that a member has been given alone.
  Request model;  // What the members share. It never changes: each member stores how it differs.

  Round round;

  RequestId first_member() const { return id + 1; }
  RequestId last_member() const { return id + size; }
  GALAXY_FIELDS(options, prerequisites, model)
};

// The stored form of a member. Unpacking throws Error for one that is damaged.
std::string pack_member(const Request& member, const Array& array);
Request unpack_member(std::string_view bytes, const Array& array);

}  // namespace galaxy
