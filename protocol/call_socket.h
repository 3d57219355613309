// A command's socket to QUASAR. Calls and replies are framed as in ZMTP 3.0.
//
// QUASAR serves commands in its own loop, without a handshake. One that is still running from release 1.0 has
// only its ZeroMQ socket, at which this is a DEALER with the NULL mechanism.
#pragma once

#include <optional>
#include <string>

#include "base/descriptor.h"
#include "base/time.h"

namespace galaxy {

// A frame is this byte, its size in eight bytes with the highest first, and its content.
inline constexpr char long_frame_flag = 2;
inline constexpr size_t long_header_size = 9;
std::string long_frame(std::string_view content);
// From a whole header, short or long.
size_t frame_size(std::string_view header);

class CallSocket {
 public:
  struct Closed {};

  // Nothing, with errno set, if nobody listens in the state folder.
  static std::optional<CallSocket> connect(const std::string& folder);

  // Both throw Closed when the peer has gone.
  void send(std::string_view frame);
  // Nothing if no whole frame came in time.
  std::optional<std::string> receive(Duration patience);

  int descriptor() const { return socket_.get(); }

 private:
  CallSocket(Descriptor socket, bool greeted) : socket_(std::move(socket)), greeted_(greeted) {}
  void write(std::string_view bytes);
  bool fill(size_t size, Duration deadline);
  std::optional<std::string> next_frame(Duration deadline);

  Descriptor socket_;
  std::string received_;
  bool greeted_;
};

}  // namespace galaxy
