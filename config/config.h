// The whole of galaxy.yaml. etc/galaxy.yaml describes each key.
#pragma once

#include "config/printers.h"
#include "config/readers.h"

namespace galaxy {

// For one kind of batch request. A limit of 0 is no limit.
struct JobDefaults {
  int64_t priority = 10;
  Duration time, wall;
  int64_t memory = 0, pages = 0, retries = 0;
  bool restart = false, unique = false, assistance = true, delete_log = false;
  std::string output = "nolog";
  std::string account;
};

struct ResourceConfig {
  std::string name;
  Words devices;
  int64_t shares = 1;  // Of each device.
  std::string variable;
  bool automatic = false;  // Its devices are the machine's GPUs, which BATCON finds.
};

struct SlurmConfig {
  int64_t streams = 4;
  std::string partition, account;
  Words options;  // For sbatch.
  bool overflow = false;
  Duration poll = seconds(10);
  Duration settle = seconds(60);   // How long a job may be unknown to Slurm before it counts as lost.
  Duration timeout = seconds(60);  // For one Slurm command.
};

// For each user. 0 is no limit.
struct UserLimits {
  int64_t waiting = 0, running = 0, spool = 0;
};

struct Config {
  int64_t streams = 1;
  int64_t memory = 0;   // What the limits of running jobs may add up to. 0 is no limit.
  double max_load = 0;  // 0 is none.
  int64_t priority_cap = 62;
  Duration aging = hours(1);
  Duration requeue_delay = minutes(5);
  Duration retry_delay = seconds(2);
  int64_t extra_time_percent = 10;
  Duration keep_finished = hours(24 * 30);
  int64_t most_finished = 1'000'000;
  JobDefaults control_files{.time = minutes(5), .pages = 200, .unique = true, .output = "log"};
  JobDefaults commands;
  int64_t print_priority = 10;
  std::vector<ResourceConfig> resources;
  std::string notify, spool, cgroup;
  bool notify_when_drained = false;
  std::string service_account;  // Set in an instance that serves every user.
  std::string operators;
  UserLimits limits;
  std::optional<SlurmConfig> slurm;
  PrintingConfig printing;
  ReadingConfig reading;
};

// Relative paths start at `home`.
Config parse_config(std::string_view bytes, const std::string& file, const std::string& home);
// A missing file is an empty one.
Config load_config(const std::string& file, const std::string& home);

}  // namespace galaxy
