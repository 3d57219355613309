#include "daemons/router.h"

#include <sys/stat.h>

#include <zmq.hpp>

#include "base/strings.h"
#include "daemons/command_listener.h"
#include "protocol/instance.h"
#include "protocol/limits.h"

namespace galaxy {
namespace {

// The first letter of an address says which socket it is of, as a ZeroMQ peer may choose the rest.
constexpr char of_zeromq = 'z', of_commands = 'c';
constexpr size_t bytes_in_batch = 8 * chunk_size;
constexpr int wait_for_descriptors_ms = 100;

}  // namespace

struct Router::Socket {
  zmq::context_t context;
  zmq::socket_t router{context, zmq::socket_type::router};
  std::optional<CommandListener> commands;
};

Router::Router() : socket_(std::make_unique<Socket>()) {
  zmq::socket_t& router = socket_->router;
  router.set(zmq::sockopt::linger, 200);
  router.set(zmq::sockopt::maxmsgsize, static_cast<int64_t>(largest_message));
  router.set(zmq::sockopt::backlog, 4096);
  router.set(zmq::sockopt::rcvhwm, 16);
  router.set(zmq::sockopt::sndhwm, static_cast<int>(5 * most_streams));
  // Open to all from its first moment. The state folder decides who may come this far.
  const mode_t usual = umask(0111);
  try {
    router.bind(format("ipc://{}", socket_name));
  } catch (const zmq::error_t& error) {
    fail("cannot listen on {}: {}", socket_name, error.what());
  }
  socket_->commands.emplace();
  umask(usual);
}

Router::~Router() = default;

std::vector<bool> Router::wait(const std::vector<int>& descriptors, int patience) {
  std::vector<zmq_pollitem_t> items;
  for (const int descriptor : descriptors) items.push_back({nullptr, descriptor, ZMQ_POLLIN, 0});
  items.push_back({socket_->router.handle(), 0, ZMQ_POLLIN, 0});
  items.push_back({nullptr, socket_->commands->descriptor(), ZMQ_POLLIN, 0});
  if (socket_->commands->is_short_of_descriptors() && (patience < 0 || patience > wait_for_descriptors_ms))
    patience = wait_for_descriptors_ms;
  zmq_poll(items.data(), static_cast<int>(items.size()), patience);
  std::vector<bool> readable;
  for (size_t at = 0; at < descriptors.size(); ++at) readable.push_back(items[at].revents != 0);
  return readable;
}

std::vector<Envelope> Router::receive() {
  std::vector<Envelope> envelopes;
  zmq::message_t address, frame;
  for (size_t bytes = 0; bytes < bytes_in_batch && socket_->router.recv(address, zmq::recv_flags::dontwait);
       bytes += frame.size() + 16384) {
    do {
      std::ignore = socket_->router.recv(frame);
    } while (frame.more());
    // libzmq has this from SO_PEERCRED: localhost:UID:GID:PID.
    const char* credentials = zmq_msg_gets(frame.handle(), "Peer-Address");
    const Words parts = split(credentials == nullptr ? "" : credentials, ':');
    const auto uid = parts.size() == 4 ? parse_integer(parts[1]) : std::nullopt;
    if (!uid) continue;
    envelopes.push_back({{of_zeromq + address.to_string(), static_cast<uid_t>(*uid),
                          static_cast<pid_t>(parse_integer(parts[3]).value_or(0))},
                         frame.to_string()});
  }
  for (Envelope& call : socket_->commands->receive(bytes_in_batch)) {
    call.peer.address = of_commands + call.peer.address;
    envelopes.push_back(std::move(call));
  }
  return envelopes;
}

void Router::send(const Envelope& envelope) {
  const std::string address = envelope.peer.address.substr(1);
  if (envelope.peer.address[0] == of_commands) return socket_->commands->send(address, envelope.frame);
  std::ignore = socket_->router.send(zmq::buffer(address), zmq::send_flags::sndmore);
  std::ignore = socket_->router.send(zmq::buffer(envelope.frame));
}

}  // namespace galaxy
