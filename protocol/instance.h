// Which GALAXY a command means, and where it keeps things.
#pragma once

#include <sys/types.h>

#include <string>

#include "base/descriptor.h"
#include "base/path.h"
#include "protocol/request_id.h"

namespace galaxy {

struct Instance {
  std::string home;
  std::string config;
  bool system = false;

  // $GALAXY_HOME; or else the system service, if it is enabled; or else the user's own.
  static Instance locate();

  std::string state(std::string_view name = ".") const {
    return name == "." ? home + "/state" : home + "/state/" + std::string(name);
  }
  std::string database() const { return state("queue/galaxy.db"); }

  // The job of this instance that this process is part of, if any.
  RequestId enclosing_job() const;

  // Whether a process of any host holds the lock of this name.
  bool is_locked(std::string_view name) const;
  // The process that holds it, or 0. Throws Error if that runs on another host, as its number means nothing
  // here.
  pid_t holder(std::string_view name) const;
  // Held while the descriptor is open. Empty if another process has it.
  Descriptor try_lock(std::string_view name) const;
};

// In the state folder. The daemons work there, as a socket's whole path may have only 107 bytes.
inline constexpr std::string_view socket_name = "quasar.socket";
inline constexpr std::string_view command_socket_name = "commands.socket";

// A user's two folders in the spool: for the files of running jobs, and for plain commands' logs.
std::string journal_folder(const std::string& spool, uid_t user);
std::string log_folder(const std::string& spool, uid_t user);

// Starts galaxyd unless it is running, and returns when the daemons are ready. Throws Error with the cause.
void start_instance(const Instance& instance);

std::string boot_id();

}  // namespace galaxy
