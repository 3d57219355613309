// How a suspended runner comes to be continued without anybody's help: the kernel sends it SIGCONT.
#pragma once

#include <ctime>

#include "base/time.h"

namespace galaxy {

// From now on, whenever BATCON sends a task or closes the channel.
void continue_on_input();

// While it lives, the runner exits as soon as BATCON closes the channel.
class DispensableWork {
 public:
  // `name` is what `ps` shows meanwhile.
  explicit DispensableWork(const char* name);
  DispensableWork(const DispensableWork&) = delete;
  ~DispensableWork();
};

bool batcon_has_gone();

// Continues the runner at a set time, and then, as far as the kernel goes on with it, each second.
class ContinuationTimer {
 public:
  ContinuationTimer();
  ContinuationTimer(const ContinuationTimer&) = delete;
  ~ContinuationTimer();

  void set(Duration from_now) const;

 private:
  std::optional<timer_t> timer_;
};

}  // namespace galaxy
