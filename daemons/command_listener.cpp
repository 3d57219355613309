#include "daemons/command_listener.h"

#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "protocol/call_socket.h"
#include "protocol/instance.h"
#include "protocol/limits.h"

namespace galaxy {
namespace {

constexpr int64_t listener_number = 0;
constexpr int most_at_once = 256;

}  // namespace

CommandListener::CommandListener()
    : listener_(socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)),
      events_(epoll_create1(EPOLL_CLOEXEC)) {
  sockaddr_un address{.sun_family = AF_UNIX};
  command_socket_name.copy(address.sun_path, sizeof address.sun_path - 1);
  unlink(address.sun_path);
  if (!listener_ || !events_ ||
      bind(listener_.get(), reinterpret_cast<sockaddr*>(&address), sizeof address) != 0 ||
      listen(listener_.get(), 4096) != 0) {
    fail_errno("cannot listen on {}", command_socket_name);
  }
  watch(EPOLL_CTL_ADD, listener_.get(), EPOLLIN, listener_number);
}

void CommandListener::watch(int operation, int descriptor, uint32_t events, int64_t number) const {
  epoll_event event{events, {.u64 = static_cast<uint64_t>(number)}};
  epoll_ctl(events_.get(), operation, descriptor, &event);
}

std::vector<int64_t> CommandListener::accept_clients() {
  std::vector<int64_t> numbers;
  bool accepting = true;
  while (numbers.size() < most_at_once) {
    Descriptor socket(accept4(listener_.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
    if (!socket) {
      accepting = errno == EAGAIN || errno == EINTR || errno == ECONNABORTED;
      break;
    }
    ucred caller{};
    socklen_t size = sizeof caller;
    if (getsockopt(socket.get(), SOL_SOCKET, SO_PEERCRED, &caller, &size) != 0) continue;
    const int64_t number = numbers.emplace_back(++last_number_);
    watch(EPOLL_CTL_ADD, socket.get(), EPOLLIN, number);
    clients_[number] = {std::move(socket), {std::to_string(number), caller.uid, caller.pid}};
  }
  if (std::exchange(accepting_, accepting) != accepting)
    watch(EPOLL_CTL_MOD, listener_.get(), accepting ? EPOLLIN : uint32_t{0}, listener_number);
  return numbers;
}

bool CommandListener::read_call(Client& client, std::vector<Envelope>& calls) {
  char buffer[65536];
  std::string& call = client.call;
  for (size_t taken = 0; taken < chunk_size;) {
    const ssize_t count = read(client.socket.get(), buffer, sizeof buffer);
    if (count < 0 && (errno == EAGAIN || errno == EINTR)) break;
    if (count <= 0 || client.is_owed_reply) return false;
    taken += count;
    call.append(buffer, count);
    if (call[0] != long_frame_flag) return false;
    if (call.size() < long_header_size) continue;
    const size_t size = frame_size(std::string_view(call).substr(0, long_header_size));
    if (size > largest_message || call.size() > long_header_size + size) return false;
    if (call.size() < long_header_size + size) continue;
    calls.push_back({client.peer, std::exchange(call, {}).substr(long_header_size)});
    client.is_owed_reply = true;
    break;
  }
  return true;
}

bool CommandListener::write_reply(int64_t number, Client& client) {
  const std::string_view rest = std::string_view(client.reply).substr(client.reply_sent);
  const ssize_t count = ::send(client.socket.get(), rest.data(), rest.size(), MSG_NOSIGNAL);
  if (count < 0 && errno != EAGAIN && errno != EINTR) return false;
  if (count < std::ssize(rest)) {
    client.reply_sent += std::max<ssize_t>(count, 0);
    watch(EPOLL_CTL_MOD, client.socket.get(), EPOLLOUT, number);
    client.is_blocked = true;
    return true;
  }
  if (client.is_blocked) watch(EPOLL_CTL_MOD, client.socket.get(), EPOLLIN, number);
  client = {std::move(client.socket), std::move(client.peer)};
  return true;
}

std::vector<Envelope> CommandListener::receive(size_t most_bytes) {
  epoll_event events[most_at_once];
  std::vector<int64_t> ready(std::max(0, epoll_wait(events_.get(), events, most_at_once, 0)));
  for (size_t at = 0; at < ready.size(); ++at) ready[at] = static_cast<int64_t>(events[at].data.u64);
  // A new client has usually sent its call already.
  if (std::erase(ready, listener_number) > 0 || !accepting_) {
    for (const int64_t number : accept_clients()) ready.push_back(number);
  }
  std::vector<Envelope> calls;
  size_t bytes = 0;
  for (const int64_t number : ready) {
    Client& client = clients_.at(number);
    const size_t before = calls.size();
    if (!(client.is_blocked ? write_reply(number, client) : read_call(client, calls))) clients_.erase(number);
    if (calls.size() > before) bytes += calls.back().frame.size();
    if (bytes >= most_bytes) break;
  }
  return calls;
}

void CommandListener::send(const std::string& address, std::string_view frame) {
  const auto found = clients_.find(parse_integer(address).value_or(listener_number));
  if (found == clients_.end() || !found->second.is_owed_reply || found->second.is_blocked) return;
  found->second.reply = long_frame(frame);
  if (!write_reply(found->first, found->second)) clients_.erase(found);
}

}  // namespace galaxy
