// A ZeroMQ DEALER on a Unix socket, in ZMTP 3.0 with the NULL mechanism.
//
// Loading libzmq and starting its threads takes longer than all the rest of a command, so clients use this.
// The daemons use libzmq, and every system test runs the one against the other.
#pragma once

#include <optional>
#include <string>

#include "base/descriptor.h"
#include "base/time.h"

namespace galaxy {

class ZmtpSocket {
 public:
  struct Closed {};

  // Nothing, with errno set, if nobody listens at `name` in `folder`.
  static std::optional<ZmtpSocket> connect(const std::string& folder, std::string_view name);

  // Both throw Closed when the peer has gone.
  void send(std::string_view frame);
  // Nothing if no whole frame came in time.
  std::optional<std::string> receive(Duration patience);

  int descriptor() const { return socket_.get(); }

 private:
  explicit ZmtpSocket(Descriptor socket) : socket_(std::move(socket)) {}
  void write(std::string_view bytes);
  bool fill(size_t size, Duration deadline);
  std::optional<std::string> next_frame(Duration deadline);

  Descriptor socket_;
  std::string received_;
  bool greeted_ = false;
};

}  // namespace galaxy
