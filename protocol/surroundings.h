// The daemons' own surroundings, which bound those of every job.
//
// A command that starts an instance is a bystander to later jobs. galaxyd sheds what it can of that command's
// settings, and users are told of the rest. What systemd gives the daemons is the administrator's choice.
#pragma once

#include "protocol/instance.h"
#include "protocol/job.h"

namespace galaxy {

// galaxyd sets this variable for the daemons.
inline constexpr const char* started_by_command_name = "GALAXY_STARTED_BY_COMMAND";

// What a process inherits and cannot change.
struct Confinement {
  std::vector<int64_t> groups;      // The primary one, and then all of them in order.
  std::vector<int64_t> namespaces;  // And the root folder.
  bool filtered = false;            // By seccomp.
  GALAXY_FIELDS(groups, namespaces, filtered)
};

struct Surroundings {
  ProcessSettings settings;
  ProcessSettings machine;  // What `settings` would be, had nobody restricted them.
  Confinement confinement;
  std::string limited_cgroup;  // The innermost with limits, as a line of /proc/PID/cgroup.
  bool shared = false, started_by_command = false;
  GALAXY_FIELDS(settings, machine, confinement, limited_cgroup, shared, started_by_command)
};

Surroundings own_surroundings(bool shared);
// BATCON leaves its own in the state folder for the commands.
void publish(const Instance& instance, const Surroundings& daemons);

// What a job that asks for `wanted` is given. In a shared instance it is in nothing better off than the
// daemons.
ProcessSettings granted_settings(ProcessSettings wanted, const Surroundings& daemons);
// How that falls short of `wanted`, or without those of the machine's: "nice 10, not 0".
Words shortfalls(const std::optional<ProcessSettings>& wanted, const Surroundings& daemons);
// One sentence with the way out, or nothing if there are none.
std::string explain_shortfalls(const Words& lacks, const Surroundings& daemons);
// The same for the jobs of this process, whose confinement is compared too.
std::string submitters_warning(const Instance& instance, const Context& context);

// For what the daemons run with no submitter: decks that were dropped, and printers' commands.
Words environment_without_submitter();

}  // namespace galaxy
