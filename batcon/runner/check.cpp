#include <sys/file.h>

#include <csignal>

#include "base/files.h"
#include "batcon/runner/job_log.h"
#include "batcon/runner/runner.h"

namespace galaxy {
namespace {

// A runner that is suspended again within this time is being kept from its work.
constexpr Duration trial = milliseconds(100);
// A process that outlasts SIGKILL by this much is held in the kernel, and will not run again.
constexpr Duration kill_patience = seconds(1);

void signal_each(const std::vector<pid_t>& processes, int signal) {
  for (const pid_t process : processes) kill(process, signal);
}

bool any_suspended(const std::vector<pid_t>& processes) {
  return std::any_of(processes.begin(), processes.end(), is_suspended);
}

class Checker {
 public:
  Checker(const std::string& stem, const Check& check)
      : check_(check), attempt_(check.request.progress.attempt.value()), journal_(stem) {}

  Findings run() {
    Findings findings{.lacks_orders = !mend_spool()};
    const std::vector<pid_t> runners = claimant_lives() ? std::vector{claimant()} : all_runners();
    findings.attended = !runners.empty();
    const std::vector<pid_t> processes = processes_below(runners);
    const Consumption used = usage_of(processes);
    findings.cpu = used.cpu;
    findings.was_suspended = any_suspended(runners);

    if (findings.was_suspended && attempt_.pause() != nullptr) signal_each(processes, SIGSTOP);
    if (!attempt_.orders.empty()) signal_each(runners, orders_signal);
    if (findings.was_suspended) {
      signal_each(runners, SIGCONT);
      sleep_for(trial);
    }
    const bool can_work = !findings.was_suspended || !any_suspended(runners);
    std::optional<Outcome> verdict = ordered_end(check_.request, can_work);
    if (!verdict && !std::all_of(processes.begin(), processes.end(), has_ended))
      verdict = passed_limit(check_.request, check_.extra_time_percent, used);
    findings.must_end = verdict.has_value();
    if (verdict && (check_.overdue || !can_work)) {
      verdict->used = used;
      end_processes();
      findings.outcome = conclude(*verdict);
    }
    return findings;
  }

 private:
  pid_t claimant() const { return static_cast<pid_t>(check_.claimant); }

  bool claimant_lives() const {
    return claimant() > 1 && is_runner_or_watcher(claimant()) && !has_ended(claimant()) &&
           (ProcessMark::is_borne_by(claimant(), attempt_.token) || !ProcessMark::is_possible());
  }

  std::vector<pid_t> all_runners() const {
    std::vector<pid_t> runners = ProcessMark::bearers(attempt_.token);
    std::erase_if(runners,
                  [&](pid_t process) { return process == claimant() || !is_runner_or_watcher(process); });
    if (claimant_lives()) runners.push_back(claimant());
    return runners;
  }

  static std::vector<pid_t> processes_below(const std::vector<pid_t>& runners) {
    std::vector<pid_t> all;
    for (const pid_t runner : runners) {
      for (const pid_t process : descendants(runner)) {
        if (std::find(all.begin(), all.end(), process) == all.end()) all.push_back(process);
      }
    }
    return all;
  }

  // Returns whether the runner can read all its orders.
  bool mend_spool() const {
    try {
      journal_.mend();
    } catch (const Error&) {
      return attempt_.orders.empty();
    }
    return journal_.read_orders().size() >= attempt_.orders.size();
  }

  Consumption usage_of(const std::vector<pid_t>& processes) const {
    const Footprint footprint = measure(processes);
    const int64_t limit = check_.request.batch().options.memory;
    // In a control group the kernel holds the job to its limit, and counts shared files in another way.
    const bool suspect = limit > 0 && footprint.resident > limit &&
                         !MemoryCgroup::holds(MemoryCgroup::name_for(attempt_.token), processes.at(0));
    return {footprint.cpu, check_.elapsed, suspect ? proportional_memory(processes) : 0};
  }

  // The runners go before the grace, as they would take the job's death for its own doing. After them only
  // the mark finds the job's processes, so those that have shed it get no grace.
  void end_processes() const {
    const std::vector<pid_t> runners = all_runners();
    const Duration deadline = uptime() + kill_patience;
    for (bool found = true; std::exchange(found, false) && uptime() < deadline;) {
      signal_each(runners, SIGSTOP);
      for (const pid_t process : processes_below(runners)) {
        if (!ProcessMark::is_borne_by(process, attempt_.token) && !has_ended(process))
          found |= kill(process, SIGKILL) == 0;
      }
    }
    signal_each(runners, SIGKILL);
    const std::vector<pid_t> processes = ProcessMark::bearers(attempt_.token);
    signal_each(processes, SIGTERM);
    signal_each(processes, SIGCONT);
    const Duration grace = std::min(grace_of(check_.request, attempt_.orders), usual_grace);
    for (const Duration end = uptime() + grace;
         uptime() < end && !ProcessMark::bearers(attempt_.token).empty();)
      sleep_for(milliseconds(20));
    ProcessMark::kill_bearers(attempt_.token, uptime() + kill_patience);
  }

  // Returns whether the journal is sound, and this process has its lock.
  bool take_journal() {
    try {
      if (!journal_.open()) return false;
      const Brief brief = journal_.read_brief();
      if (brief.assignment.request.progress.attempt->token != attempt_.token) return false;
      use_zone_of(brief.assignment.context);
      umask(static_cast<mode_t>(brief.assignment.context.umask & 0777));
      const bool locked = flock(journal_.descriptor(), LOCK_EX | LOCK_NB) == 0;
      journal_.read_new_events();
      return locked;
    } catch (const Error&) {
      return false;
    }
  }

  Outcome conclude(const Outcome& verdict) {
    umask(077);
    const bool taken = take_journal();
    if (const Event* own = journal_.last(EventKind::outcome); own != nullptr && own->outcome)
      return *own->outcome;
    const bool purge = std::any_of(attempt_.orders.begin(), attempt_.orders.end(), discards_log);
    Outcome outcome = close_abandoned_attempt(journal_, check_.request, {verdict, purge});
    try {
      if (taken) journal_.append({.kind = EventKind::outcome, .outcome = outcome});
    } catch (const Error&) {
      return outcome;  // Only a BATCON that died now would miss it.
    }
    return outcome;
  }

  const Check& check_;
  const Attempt& attempt_;
  Journal journal_;
};

}  // namespace

Findings make_check(const std::string& stem, const Check& check) {
  const DispensableWork checking(checker_name);
  return Checker(stem, check).run();
}

}  // namespace galaxy
