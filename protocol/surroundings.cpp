#include "protocol/surroundings.h"

#include <sched.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstdio>
#include <set>

#include "base/files.h"
#include "base/privilege.h"
#include "base/process.h"
#include "base/strings.h"
#include "protocol/context.h"

namespace galaxy {
namespace {

constexpr std::string_view file_name_in_state = "surroundings";
constexpr const char* namespace_names[] = {"mnt", "net", "pid", "user", "ipc", "uts"};
constexpr int io_class_shift = 13, best_effort_class = 2, io_levels = 8;

Confinement own_confinement() {
  std::vector<gid_t> groups(std::max(0, getgroups(0, nullptr)));
  groups.resize(std::max(0, getgroups(static_cast<int>(groups.size()), groups.data())));
  std::set<gid_t> ordered(groups.begin(), groups.end());
  ordered.erase(getegid());
  Confinement own{.groups = {getegid()}, .filtered = prctl(PR_GET_SECCOMP) > 0};
  own.groups.insert(own.groups.end(), ordered.begin(), ordered.end());
  const Descriptor folder = try_open_file("/proc/self/ns", O_PATH);
  for (const char* name : namespace_names) {
    char link[64];
    const ssize_t size = std::max<ssize_t>(0, readlinkat(folder.get(), name, link, sizeof link));
    std::string_view text(link, size);
    text.remove_prefix(std::min(text.size(), text.find('[') + 1));
    own.namespaces.push_back(parse_integer(take_while(text, is_digit)).value_or(0));
  }
  const auto root = file_status("/");
  own.namespaces.push_back(root ? static_cast<int64_t>(root->st_ino) : 0);
  return own;
}

Words own_cgroups() {
  return split(try_read_file("/proc/self/cgroup").value_or(""), '\n');
}

bool has_limit(const std::string& folder) {
  constexpr int64_t boundless = int64_t{1} << 60;
  for (const char* name : {"memory.max", "memory.high", "cpu.max", "memory.limit_in_bytes"}) {
    const Words words = split_words(try_read_file(join_path(folder, name)).value_or(""));
    if (!words.empty() && parse_integer(words[0]).value_or(boundless) < boundless) return true;
  }
  return false;
}

std::string limited_cgroup() {
  for (const std::string& line : own_cgroups()) {
    const size_t start = line.find(":/") + 1;
    const bool unified = line.starts_with("0::/");
    if (!unified && line.find(":memory:/") == std::string::npos) continue;
    for (std::string path = line.substr(start); path != "/"; path = parent_path(path)) {
      if (has_limit((unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory") + path))
        return line.substr(0, start) + path;
    }
  }
  return {};
}

bool is_in_cgroup(const std::string& group) {
  const Words lines = own_cgroups();
  return std::any_of(lines.begin(), lines.end(),
                     [&](const std::string& line) { return (line + "/").starts_with(group + "/"); });
}

// The processors of `wanted` that are among `allowed`.
std::string common_processors(std::string wanted, const std::string& allowed) {
  wanted.resize(std::min(wanted.size(), allowed.size()));
  for (size_t at = 0; at < wanted.size(); ++at) wanted[at] = static_cast<char>(wanted[at] & allowed[at]);
  return wanted.erase(wanted.find_last_not_of('\0') + 1);
}

// Lower is better served.
int64_t io_rank(const ProcessSettings& settings) {
  const int64_t io_class = settings.io_priority >> io_class_shift;
  return io_class == 0 ? best_effort_class * io_levels + (settings.nice + 20) / 5
                       : io_class * io_levels + settings.io_priority % io_levels;
}

std::string limit_text(int64_t limit) {
  return limit < 0 ? "unlimited" : std::to_string(limit);
}

// Unless a submitter has `stated` them, they are those of process 1, which may lock more memory than any
// login.
void add_lower_limits(const ProcessSettings& wanted, const Surroundings& daemons, bool stated, Words& lacks) {
  const bool hard_too = stated && daemons.started_by_command;
  for (size_t at = 0; at < std::min(wanted.soft.size(), daemons.settings.hard.size()); ++at) {
    const LimitKind& kind = limit_kinds()[at];
    const int64_t most = daemons.settings.hard[at];
    const bool is_ample =
        kind.ample == LimitKind::seldom_used || (kind.ample > 0 && static_cast<uint64_t>(most) >= kind.ample);
    const bool soft = is_lower_limit(most, wanted.soft[at]) &&
                      (!is_ample || (stated && wanted.soft[at] < 0 && kind.resource == RLIMIT_MEMLOCK));
    if (!soft && (!hard_too || is_ample || !is_lower_limit(most, wanted.hard[at]))) continue;
    lacks.push_back(format("a {}limit of {} on {} (ulimit -{}), not {}", soft ? "" : "hard ",
                           limit_text(most), kind.name, kind.flag,
                           limit_text(soft ? wanted.soft[at] : wanted.hard[at])));
  }
}

void add_other_confinement(const Surroundings& daemons, Words& lacks) {
  const Confinement own = own_confinement();
  const Confinement& theirs = daemons.confinement;
  if (own.namespaces != theirs.namespaces) {
    lacks.emplace_back("other namespaces than yours, so perhaps other files or networks");
  } else if (!daemons.shared && own.groups != theirs.groups) {
    lacks.emplace_back("other groups than yours");
  }
  if (theirs.filtered && !own.filtered) lacks.emplace_back("a seccomp filter");
  if (const std::string& group = daemons.limited_cgroup; !group.empty() && !is_in_cgroup(group))
    lacks.push_back("the limits of the control group " + group.substr(group.find('/')));
}

// PATH and the locale, as a login would set them.
Words machine_environment() {
  Words environment = {"PATH=/usr/local/bin:/usr/bin:/bin", "LANG=C.UTF-8"};
  for (const char* file : {"/etc/environment", "/etc/default/locale", "/etc/locale.conf"}) {
    for (std::string line : split(try_read_file(file).value_or(""), '\n')) {
      std::erase_if(line, [](char c) { return c == '"' || c == '\''; });
      const size_t equals = line.find('=');
      if (equals != std::string::npos && is_path_or_locale(line) && line.find('$') == std::string::npos)
        set_environment_value(environment, line.substr(0, equals), trim(line.substr(equals + 1)));
    }
  }
  return environment;
}

}  // namespace

Surroundings own_surroundings(bool shared) {
  const ProcessSettings own = own_settings();
  return {own,
          machine_settings(own),
          own_confinement(),
          limited_cgroup(),
          shared,
          environment_value(started_by_command_name).has_value()};
}

void publish(const Instance& instance, const Surroundings& daemons) {
  const std::string path = instance.state(file_name_in_state), staging = path + ".new";
  Surroundings published = daemons;
  published.machine = {.nice = daemons.machine.nice, .oom_adjustment = daemons.machine.oom_adjustment};
  try {
    write_file(staging, pack_record(published));
    if (std::rename(staging.c_str(), path.c_str()) != 0) fail_errno("cannot write {}", path);
  } catch (const Error&) {
    // A full disk must not keep BATCON from starting. Each job's reason still tells.
    unlink(path.c_str());
  }
}

ProcessSettings granted_settings(ProcessSettings wanted, const Surroundings& daemons) {
  const ProcessSettings& own = daemons.settings;
  for (size_t at = 0; at < std::min(wanted.soft.size(), own.hard.size()); ++at) {
    wanted.hard[at] = std::min(wanted.hard[at], own.hard[at], is_lower_limit);
    wanted.soft[at] = std::min(wanted.soft[at], wanted.hard[at], is_lower_limit);
  }
  if (!daemons.shared) return wanted;
  wanted.processors = common_processors(wanted.processors, own.processors);
  wanted.nice = std::clamp<int64_t>(wanted.nice, own.nice, 19);
  wanted.oom_adjustment = std::clamp<int64_t>(wanted.oom_adjustment, own.oom_adjustment, 1000);
  if (own.policy == SCHED_IDLE || (wanted.policy != SCHED_BATCH && wanted.policy != SCHED_IDLE)) {
    wanted.policy = own.policy;
    wanted.real_time_priority = own.real_time_priority;
  }
  if (wanted.io_priority >> (io_class_shift + 2) != 0 || io_rank(wanted) < io_rank(own))
    wanted.io_priority = own.io_priority;
  return wanted;
}

Words shortfalls(const std::optional<ProcessSettings>& wanted, const Surroundings& daemons) {
  Words lacks;
  if (!wanted && !daemons.started_by_command) return lacks;
  const ProcessSettings& asked = wanted ? *wanted : daemons.machine;
  const ProcessSettings& own = daemons.settings;
  add_lower_limits(asked, daemons, wanted.has_value(), lacks);
  if (!daemons.started_by_command) return lacks;
  if (own.nice > std::max(asked.nice, daemons.machine.nice))
    lacks.push_back(format("nice {}, not {}", own.nice, asked.nice));
  if (own.policy == SCHED_IDLE && asked.policy != SCHED_IDLE)
    lacks.emplace_back("the scheduling policy IDLE");
  if (own.oom_adjustment > std::max(asked.oom_adjustment, daemons.machine.oom_adjustment))
    lacks.push_back(format("oom_score_adj {}, not {}", own.oom_adjustment, asked.oom_adjustment));
  if (own.no_new_privileges && !asked.no_new_privileges)
    lacks.emplace_back("no_new_privs, under which sudo fails");
  if (wanted && common_processors(asked.processors, own.processors) != asked.processors)
    lacks.emplace_back("only some of your processors");
  return lacks;
}

std::string explain_shortfalls(const Words& lacks, const Surroundings& daemons) {
  if (lacks.empty()) return {};
  const char* way_out =
      !daemons.started_by_command ? "change the limits of its systemd unit, and restart that"
      : daemons.shared ? "have root restart it with galaxy stop and galaxy start, from an unrestricted shell"
                       : "restart it from your shell: galaxy stop; galaxy start";
  return format("jobs here get {}. GALAXY was started that way and cannot undo it; {}", join(lacks, "; "),
                way_out);
}

std::string submitters_warning(const Instance& instance, const Context& context) {
  const auto bytes = try_read_file(instance.state(file_name_in_state));
  try {
    const auto daemons = bytes ? unpack_record<Surroundings>(*bytes) : Surroundings();
    Words lacks = shortfalls(context.settings, daemons);
    if (daemons.started_by_command) add_other_confinement(daemons, lacks);
    return explain_shortfalls(lacks, daemons);
  } catch (const Error&) {
    return {};  // It is not synced, and the next BATCON writes it again.
  }
}

Words environment_without_submitter() {
  if (!environment_value(started_by_command_name)) return current_environment();
  Words environment = machine_environment();
  if (const auto account = find_account(geteuid())) {
    set_environment_value(environment, "HOME", account->home);
    for (const char* name : {"USER", "LOGNAME"}) set_environment_value(environment, name, account->name);
  }
  // These say which instance and which print server are meant.
  for (const char* name : {"GALAXY_HOME", "CUPS_SERVER"}) {
    if (const auto value = environment_value(name)) set_environment_value(environment, name, *value);
  }
  return environment;
}

}  // namespace galaxy
