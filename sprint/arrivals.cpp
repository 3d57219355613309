#include "sprint/arrivals.h"

namespace galaxy {

void Arrivals::take(uint32_t mask, uint32_t cookie, const std::string& name) {
  if ((mask & (IN_Q_OVERFLOW | IN_MOVE_SELF | IN_IGNORED)) != 0) {
    files_.clear();
  } else if ((mask & IN_CREATE) != 0) {
    files_[name] = {Arrival::named};
  } else if ((mask & IN_CLOSE_WRITE) != 0) {
    const Arrival before = of(name);
    files_[name] = {before == Arrival::named ? Arrival::written_here : before};
  } else if ((mask & IN_MOVED_TO) != 0) {
    files_[name] = {cookie == last_departure_ ? Arrival::renamed_here : Arrival::moved_in, true};
  } else {
    if ((mask & IN_MOVED_FROM) != 0) last_departure_ = cookie;
    files_.erase(name);
  }
}

Arrival Arrivals::of(const std::string& name) const {
  const auto found = files_.find(name);
  return found == files_.end() ? Arrival::unseen : found->second.arrival;
}

bool Arrivals::came_whole(const std::string& name) const {
  const auto found = files_.find(name);
  return found != files_.end() && found->second.came_whole;
}

}  // namespace galaxy
