// A daemon's words to systemd, in the stable protocol of sd_notify(3). It is one datagram, and speaking it
// here lets every build run under systemd, also one that was made where libsystemd cannot be had.
#pragma once

#include <optional>
#include <string_view>

#include "base/time.h"

namespace galaxy {

// Does nothing unless systemd is listening.
void notify_systemd(std::string_view state);
// How long systemd waits for WATCHDOG=1, if it watches this process.
std::optional<Duration> watchdog_limit();

}  // namespace galaxy
