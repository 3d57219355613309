#include "daemons/systemd.h"

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cstddef>

#include "base/process.h"
#include "base/strings.h"

namespace galaxy {

void notify_systemd(std::string_view state) {
  const auto path = environment_value("NOTIFY_SOCKET");
  sockaddr_un address{.sun_family = AF_UNIX};
  if (!path || path->size() > sizeof address.sun_path) return;
  path->copy(address.sun_path, path->size());
  if (path->starts_with('@')) address.sun_path[0] = '\0';  // An abstract name.
  const Descriptor sender(socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  sendto(sender.get(), state.data(), state.size(), MSG_NOSIGNAL, reinterpret_cast<const sockaddr*>(&address),
         static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + path->size()));
}

std::optional<Duration> watchdog_limit() {
  const auto watched = environment_value("WATCHDOG_PID");
  if (watched && parse_integer(*watched) != getpid()) return std::nullopt;
  const int64_t microseconds = parse_integer(environment_value("WATCHDOG_USEC").value_or("")).value_or(0);
  return microseconds > 0 ? std::optional(milliseconds(microseconds / 1000)) : std::nullopt;
}

}  // namespace galaxy
