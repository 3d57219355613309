#include "batcon/streams/errands.h"

#include <algorithm>

#include "base/log/log.h"

namespace galaxy {
namespace {

constexpr int64_t most_at_once = 4;  // For each user.
// QUASAR sends one again only if it died before it committed the news, so only the latest need remembering.
constexpr size_t most_remembered = 100'000;
constexpr Duration retry_period = seconds(1);
constexpr int most_failures = 60;

}  // namespace

void Errands::add(Errand errand) {
  if (taken_.contains(errand.id)) return to_acknowledge_.push_back(errand.id);
  Line& line = waiting_[errand.uid];
  const int64_t id = errand.id;
  line.errands[id] = std::move(errand);
}

bool Errands::has_room(uid_t user) const {
  return std::count_if(running_.begin(), running_.end(),
                       [&](const auto& entry) { return entry.second.user == user; }) < most_at_once;
}

bool Errands::start(Line& line, const Errand& errand) {
  try {
    const TaskNumber task =
        runners_.give(errand.uid, RequestId::none, {.kind = TaskKind::errand, .errand = errand});
    running_[task] = {errand.uid, uptime() + notice_limit + seconds(5)};
    line.failures = 0;
  } catch (const Error& error) {
    if (++line.failures < most_failures) {
      line.retry_at = uptime() + retry_period;
      return false;
    }
    log_warning("a notice or a deletion for user {} is given up: {}", errand.uid, error.what());
  }
  return true;
}

std::vector<int64_t> Errands::advance() {
  // A runner that is this late has been suspended. Once it is let go, it goes on, and ends its notice.
  std::erase_if(running_, [&](const auto& entry) {
    const bool late = entry.second.deadline <= uptime();
    if (late) runners_.give_up(entry.first);
    return late;
  });
  for (auto& [user, line] : waiting_) {
    while (!line.errands.empty() && line.retry_at <= uptime() && has_room(user) &&
           start(line, line.errands.begin()->second)) {
      const int64_t id = line.errands.extract(line.errands.begin()).key();
      to_acknowledge_.push_back(id);
      taken_.insert(id);
      taken_in_order_.push_back(id);
    }
  }
  std::erase_if(waiting_, [](const auto& entry) { return entry.second.errands.empty(); });
  for (; taken_in_order_.size() > most_remembered; taken_in_order_.pop_front())
    taken_.erase(taken_in_order_.front());
  return std::exchange(to_acknowledge_, {});
}

std::optional<Duration> Errands::next_due() const {
  std::optional<Duration> next;
  if (!running_.empty()) next = running_.begin()->second.deadline;
  for (const auto& [user, line] : waiting_) {
    if (has_room(user)) next = std::min(line.retry_at, next.value_or(line.retry_at));
  }
  return next;
}

}  // namespace galaxy
