#include "protocol/call_socket.h"

#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/error.h"
#include "base/path.h"
#include "protocol/instance.h"

namespace galaxy {
namespace {

using namespace std::string_view_literals;

constexpr size_t greeting_size = 64;
constexpr Duration greeting_patience = seconds(60);

std::string greeting() {
  std::string bytes("\xff\0\0\0\0\0\0\0\1\x7f\3\0NULL"sv);
  bytes.resize(greeting_size);
  return bytes.append("\4\x1c\5READY\x0bSocket-Type\0\0\0\6DEALER"sv);
}

// Empty, with errno set, if nobody listens there.
Descriptor connect_to(const std::string& folder, std::string_view name) {
  sockaddr_un address{.sun_family = AF_UNIX};
  std::string path = join_path(folder, name);
  Descriptor shortcut;
  if (path.size() >= sizeof address.sun_path) {
    shortcut = try_open_file(folder, O_PATH);
    if (!shortcut) return {};
    path = format("/proc/self/fd/{}/{}", shortcut.get(), name);
  }
  path.copy(address.sun_path, sizeof address.sun_path - 1);
  Descriptor socket(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  if (!socket) fail_errno("cannot make a socket");
  if (::connect(socket.get(), reinterpret_cast<sockaddr*>(&address), sizeof address) != 0) return {};
  return socket;
}

}  // namespace

std::string long_frame(std::string_view content) {
  std::string bytes(1, long_frame_flag);
  bytes.reserve(long_header_size + content.size());
  for (int shift = 56; shift >= 0; shift -= 8) bytes += static_cast<char>(content.size() >> shift);
  bytes += content;
  return bytes;
}

size_t frame_size(std::string_view header) {
  size_t size = 0;
  for (const char byte : header.substr(1)) size = size << 8 | static_cast<unsigned char>(byte);
  return size;
}

std::optional<CallSocket> CallSocket::connect(const std::string& folder) {
  if (Descriptor socket = connect_to(folder, command_socket_name)) return CallSocket(std::move(socket), true);
  Descriptor socket = connect_to(folder, socket_name);
  if (!socket) return std::nullopt;
  ::send(socket.get(), greeting().data(), greeting().size(), MSG_NOSIGNAL);
  return CallSocket(std::move(socket), false);
}

void CallSocket::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (count < 0 && errno != EINTR) throw Closed();
    if (count > 0) bytes.remove_prefix(count);
  }
}

void CallSocket::send(std::string_view frame) {
  if (!greeted_) {
    // libzmq drops a peer whose first message overtakes its own READY.
    const Duration deadline = uptime() + greeting_patience;
    if (!fill(greeting_size, deadline)) throw Closed();
    received_.erase(0, greeting_size);
    if (!next_frame(deadline)) throw Closed();
    greeted_ = true;
  }
  write(long_frame(frame));
}

bool CallSocket::fill(size_t size, Duration deadline) {
  while (received_.size() < size) {
    pollfd readable{socket_.get(), POLLIN, 0};
    const int ready = poll(&readable, 1, poll_timeout(deadline - uptime()));
    if (ready == 0) return false;
    if (ready < 0) continue;
    char buffer[32768];
    const ssize_t count = read(socket_.get(), buffer, sizeof buffer);
    if (count <= 0) throw Closed();
    received_.append(buffer, count);
  }
  return true;
}

std::optional<std::string> CallSocket::next_frame(Duration deadline) {
  if (!fill(2, deadline)) return std::nullopt;
  const size_t header = (received_[0] & long_frame_flag) != 0 ? long_header_size : 2;
  if (!fill(header, deadline)) return std::nullopt;
  const size_t size = frame_size(std::string_view(received_).substr(0, header));
  if (!fill(header + size, deadline)) return std::nullopt;
  std::string frame = received_.substr(header, size);
  received_.erase(0, header + size);
  return frame;
}

std::optional<std::string> CallSocket::receive(Duration patience) {
  return next_frame(uptime() + patience);
}

}  // namespace galaxy
