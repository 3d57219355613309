#include "base/signal_reader.h"

#include <sys/signalfd.h>
#include <unistd.h>

#include "base/error.h"

namespace galaxy {

SignalReader::SignalReader(std::initializer_list<int> signals) {
  sigset_t set;
  sigemptyset(&set);
  for (const int each : signals) sigaddset(&set, each);
  sigprocmask(SIG_BLOCK, &set, nullptr);
  descriptor_.reset(signalfd(-1, &set, SFD_CLOEXEC | SFD_NONBLOCK));
  if (!descriptor_) fail_errno("cannot make a descriptor for signals");
}

std::optional<int> SignalReader::next() const {
  signalfd_siginfo signal{};
  if (read(descriptor_.get(), &signal, sizeof signal) <= 0) return std::nullopt;
  return static_cast<int>(signal.ssi_signo);
}

}  // namespace galaxy
