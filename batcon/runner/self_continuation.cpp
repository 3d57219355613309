#include "batcon/runner/self_continuation.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>

#include <cerrno>
#include <csignal>

#include "batcon/runner/processes.h"

namespace galaxy {
namespace {

extern "C" void leave_if_given_up(int /*signal*/) {
  const int before = errno;
  if (batcon_has_gone()) _exit(0);
  errno = before;
}

}  // namespace

void continue_on_input() {
  fcntl(STDIN_FILENO, F_SETOWN, getpid());
  fcntl(STDIN_FILENO, F_SETSIG, SIGCONT);
  fcntl(STDIN_FILENO, F_SETFL, O_ASYNC);
}

DispensableWork::DispensableWork(const char* name) {
  prctl(PR_SET_NAME, name);
  signal(SIGCONT, leave_if_given_up);
  leave_if_given_up(0);
}

DispensableWork::~DispensableWork() {
  signal(SIGCONT, SIG_DFL);
  prctl(PR_SET_NAME, runner_name);
}

bool batcon_has_gone() {
  pollfd channel{STDIN_FILENO, 0, 0};
  return poll(&channel, 1, 0) > 0;
}

ContinuationTimer::ContinuationTimer() {
  sigevent event{};
  event.sigev_notify = SIGEV_SIGNAL;
  event.sigev_signo = SIGCONT;
  if (timer_t timer{}; timer_create(CLOCK_MONOTONIC, &event, &timer) == 0) timer_ = timer;
}

ContinuationTimer::~ContinuationTimer() {
  if (timer_) timer_delete(*timer_);
}

void ContinuationTimer::set(Duration from_now) const {
  const itimerspec setting{{1, 0}, {from_now.whole_seconds(), from_now.milliseconds % 1000 * 1'000'000}};
  if (timer_) timer_settime(*timer_, 0, &setting, nullptr);
}

}  // namespace galaxy
