#include "protocol/instance_host.h"

#include <unistd.h>

#include "base/error.h"
#include "base/files.h"
#include "base/host.h"
#include "base/program.h"
#include "base/strings.h"

namespace galaxy {
namespace {

constexpr const char* lock_names[] = {"galaxyd", "quasar", "batcon", "lptspl", "sprint"};

std::string record_path(const Instance& instance) {
  return instance.state("host");
}

void record(const Instance& instance, const std::string& host) {
  write_file_durably(record_path(instance), host + "\n", 0644);
}

// Of two hosts that start at once, only one can make the file, even if they do not share locks.
void record_unless_there(const Instance& instance, const std::string& host) {
  const std::string draft = format("{}.{}", record_path(instance), random_token());
  write_file_durably(draft, host + "\n", 0644);
  const bool lacks_links = link(draft.c_str(), record_path(instance).c_str()) != 0 && errno != EEXIST;
  unlink(draft.c_str());
  if (lacks_links && !recorded_host(instance)) record(instance, host);
}

[[noreturn]] void refuse_as_left_elsewhere(const Instance& instance, const std::string& host) {
  throw Error(
      format("GALAXY in {0} belongs to the host {1}, where it was not stopped or still has jobs. Use it "
             "there; or, if {1} is gone, run: galaxy start --take-over",
             instance.home, printable(host)),
      ExitStatus::unreachable);
}

}  // namespace

std::optional<std::string> recorded_host(const Instance& instance) {
  refresh_folder(instance.state());
  const std::string host(trim(try_read_file(record_path(instance)).value_or("")));
  return host.empty() ? std::nullopt : std::optional(host);
}

void refuse_as_running_elsewhere(const Instance& instance) {
  const auto host = recorded_host(instance);
  const std::string place =
      host && host != host_name()
          ? format("on the host {0}, not on this one. Use it there, as in: ssh {0} galaxy queue",
                   printable(*host))
          : "on another host, or in another container. Use it there";
  throw Error(format("GALAXY in {} is running {}", instance.home, place), ExitStatus::unreachable);
}

void refuse_if_elsewhere(const Instance& instance) {
  // A host that was renamed under its daemons still has them.
  bool runs_here = false;
  for (const char* name : lock_names) runs_here = instance.holder(name) != 0 || runs_here;
  const auto host = recorded_host(instance);
  if (!runs_here && host && host != host_name() && !is_on_local_file_system(instance.state()))
    refuse_as_left_elsewhere(instance, *host);
}

void take_over(const Instance& instance, const std::vector<RequestId>& living_jobs) {
  try {
    for (const char* name : lock_names) {
      if (instance.holder(name) != 0) return;
    }
  } catch (const Error&) {
    fail(
        "GALAXY in {} is not taken over, as its daemons on {} still hold their locks. Run galaxy stop there. "
        "NFS 4 "
        "frees the locks of a host that is gone within about 90 seconds",
        instance.home, printable(recorded_host(instance).value_or("another host")));
  }
  if (!living_jobs.empty()) {
    fail(
        "GALAXY in {} is not taken over, as request {} still runs on {}. Wait for it or cancel it there, and "
        "run galaxy stop",
        instance.home, number_of(living_jobs[0]),
        printable(recorded_host(instance).value_or("another host")));
  }
  if (recorded_host(instance)) record(instance, host_name());
}

HostClaim::HostClaim(Instance instance)
    : instance_(std::move(instance)),
      host_(host_name()),
      shared_(!is_on_local_file_system(instance_.state())) {
  if (shared_ && !file_exists(record_path(instance_))) record_unless_there(instance_, host_);
  const auto host = recorded_host(instance_);
  if (host == host_) return;
  if (shared_ && host) refuse_as_left_elsewhere(instance_, *host);
  try {
    record(instance_, host_);
  } catch (const Error&) {
    // On a disk of its own the record only informs, and a full disk must not keep QUASAR from starting.
    if (shared_) throw;
  }
}

bool HostClaim::stands() const {
  return !shared_ || recorded_host(instance_) == host_;
}

void HostClaim::give_up() const {
  if (shared_ && stands()) unlink(record_path(instance_).c_str());
}

}  // namespace galaxy
