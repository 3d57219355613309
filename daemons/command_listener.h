// QUASAR's plain socket for commands. It is served in QUASAR's own loop, so a call costs one round trip and
// no thread. Each connection has one call open at a time, and none can hold QUASAR up.
#pragma once

#include <map>

#include "base/descriptor.h"
#include "quasar/outbox.h"

namespace galaxy {

class CommandListener {
 public:
  // Binds in the current folder.
  CommandListener();

  // Readable when receive() has something to do.
  int descriptor() const { return events_.get(); }
  // While descriptors have run out, receive() must also be called now and then.
  bool is_short_of_descriptors() const { return !accepting_; }

  // The calls that have arrived whole, up to about `most_bytes`.
  std::vector<Envelope> receive(size_t most_bytes);
  // Does nothing if the caller has gone.
  void send(const std::string& address, std::string_view frame);

 private:
  struct Client {
    Descriptor socket;
    Peer peer;
    std::string call, reply;
    size_t reply_sent = 0;
    bool is_owed_reply = false;
    bool is_blocked = false;  // It has not taken all of its reply.
  };

  void watch(int operation, int descriptor, uint32_t events, int64_t number) const;
  std::vector<int64_t> accept_clients();
  // Both return false if the connection is over.
  bool read_call(Client& client, std::vector<Envelope>& calls);
  bool write_reply(int64_t number, Client& client);

  Descriptor listener_, events_;
  std::map<int64_t, Client> clients_;
  int64_t last_number_ = 0;
  bool accepting_ = true;
};

}  // namespace galaxy
