// Which host an instance runs on, where several see its folder, as a cluster's login nodes do.
//
// Its locks show that daemons run somewhere. But a host that is cut off loses its locks, and some mounts keep
// locks to themselves. So on a shared file system, `state/host` also names the one host that may run it.
#pragma once

#include <optional>
#include <vector>

#include "protocol/instance.h"

namespace galaxy {

// The host that runs the instance, or did and has left it unfinished.
std::optional<std::string> recorded_host(const Instance& instance);
// Throws Error, which says where it runs, unless this host may start and signal its daemons.
void refuse_if_elsewhere(const Instance& instance);
[[noreturn]] void refuse_as_running_elsewhere(const Instance& instance);
// Makes this host the instance's. Throws Error while the daemons of another hold their locks, or if it has
// `living_jobs`, which nothing here could end.
void take_over(const Instance& instance, const std::vector<RequestId>& living_jobs);

// QUASAR's right to the queues, which it takes once it has its lock.
class HostClaim {
 public:
  // Throws Error if the instance is another host's.
  explicit HostClaim(Instance instance);

  // False once the instance has been taken over.
  bool stands() const;
  // Lets any host start the instance next.
  void give_up() const;

 private:
  Instance instance_;
  std::string host_;
  bool shared_;
};

}  // namespace galaxy
