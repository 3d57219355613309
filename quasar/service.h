// QUASAR without its socket: messages in, one commit, messages out.
//
// QUASAR owns the queues and alone opens the database. It believes the kernel about who a peer is, and takes
// the daemons' messages only from root and from its own account. Nothing leaves before the commit that it
// rests on, so when it dies, every peer has either its answer or the right to ask again.
#pragma once

#include <list>

#include "quasar/queues.h"

namespace galaxy {

struct Peer {
  std::string address;
  uid_t uid = 0;
  pid_t pid = 0;
};

struct Envelope {
  Peer peer;
  std::string frame;
};

class Service {
 public:
  Service(std::unique_ptr<Database> database, Config config);

  void reconfigure(Config config);
  // Handles the messages and does what is due, in one transaction. Returns what may now be sent.
  std::vector<Envelope> process(const std::vector<Envelope>& incoming, Time time);

  // Whether nobody is waiting on these messages, so that they may as well share the next caller's commit.
  bool can_linger(const std::vector<Envelope>& incoming) const;

  // process() must be called again by this time on the calendar, and by this uptime().
  std::optional<Time> next_due() const;
  std::optional<Duration> next_timeout() const;

  const std::map<std::string, Peer>& daemons() const { return daemons_; }
  void lose_daemon(const std::string& name);

 private:
  // A call whose reply waits for something. `attempt` gives the reply once there is one, or when it must.
  using Attempter = std::function<std::optional<Value>(bool must)>;
  struct Waiter {
    Peer peer;
    Duration expiry;
    Attempter attempt;
  };

  void transact(const std::vector<Envelope>& incoming, Time time);
  void abandon(const std::vector<Envelope>& incoming, const std::string& cause);
  void rebuild(Time time);
  void handle(const Envelope& envelope);
  Caller identify(const Peer& peer) const;
  std::optional<Value> answer(const Peer& peer, const Caller& caller, const std::string& op,
                              const Value& body);
  bool take_from_daemon(const Peer& peer, const Caller& caller, const std::string& op, const Value& body);
  Attempter wait_for(const Caller& caller, const Wait& wait);
  void hold(const Peer& peer, Duration patience, Attempter attempt);
  SystemStatus inspect();
  void collect_letters();

  std::unique_ptr<Database> database_;
  Config config_;
  Store store_;
  std::optional<Queues> queues_;
  std::map<std::string, Peer> daemons_;
  std::list<Waiter> waiters_;
  std::vector<Envelope> outgoing_;
  std::optional<Duration> retry_at_;  // After a failed commit, QUASAR itself writes nothing until then.
  Duration next_cleaning_;
};

}  // namespace galaxy
