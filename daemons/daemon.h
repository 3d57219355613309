// What the daemons share: start-up, signals, the configuration, and their words to systemd or galaxyd.
#pragma once

#include "base/privilege.h"
#include "base/signal_reader.h"
#include "config/config.h"
#include "protocol/instance.h"

namespace galaxy {

class AlreadyRunning : public Error {
 public:
  using Error::Error;
};

// Throws Error unless the daemons that are running would take this configuration.
void check_reloadable(const Instance& instance, const Config& config);

class Daemon {
 public:
  // Reads the configuration, enters the state folder and takes the daemon's lock. Throws AlreadyRunning if
  // another of this name is running. Make it before any thread, as it blocks the signals that it reads.
  Daemon(std::string name, const Words& arguments);

  const std::string& name() const { return name_; }
  const Instance& instance() const { return instance_; }
  const Config& config() const { return config_; }
  // Set in an instance that serves every user.
  const std::optional<Account>& service_account() const { return service_account_; }

  // Makes a folder that the service account is to write in. A fault is left for its user to report.
  void provide_folder(const std::string& path) const;
  // Becomes the service account, if there is one.
  void give_up_root();
  void announce_ready();

  struct Signals {
    bool stop = false;
    bool reloaded = false;  // config() has changed. A faulty file is logged, and changes nothing.
  };
  // Wait for this descriptor among others, for no longer than patience(), and then call attend().
  int descriptor() const { return signals_.descriptor(); }
  // In milliseconds for poll(), until the uptime() `due` or the watchdog's next turn.
  int patience(std::optional<Duration> due) const;
  Signals attend(bool readable = true);

 private:
  std::string name_;
  Instance instance_;
  Config config_;
  std::optional<Account> service_account_;
  Descriptor lock_;
  SignalReader signals_;
  std::optional<Duration> watchdog_period_;
  Duration next_watchdog_;
};

}  // namespace galaxy
