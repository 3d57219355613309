#include "batcon/runner/watch.h"

#include <ctime>

#include "base/strings.h"

namespace galaxy {
namespace {

// In microseconds.
constexpr int64_t look_delay = 500, longest_unlooked = 500'000, long_work = 1'000'000;
// During long work, looks take one part in so many of the time, however many threads the job has.
constexpr int64_t time_per_look = 50;

int64_t microseconds_now() {
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1'000'000 + time.tv_nsec / 1000;
}

}  // namespace

void Watch::begin_command(pid_t shell) {
  survey_.begin_command(shell);
  listener_expected_ = false;
  answered_prompt_.clear();
  answered_unprompted_.reset();
  note_input();
  looked_ = active_;
}

void Watch::note_input() {
  evidence_ = {};
  note_activity();
  answered_ = next_look_ = active_;
}

void Watch::note_activity() {
  active_ = microseconds_now();
  prompt_used_ = false;
}

void Watch::note_answer() {
  const std::string_view output = log_.recent().end();
  const bool prompted = prompt_in(output, "") >= Prompt::likely;
  if (prompted) answered_prompt_ = last_line(output);
  answered_unprompted_ = prompted ? std::nullopt : std::optional(evidence_.sighting);
  note_input();
}

void Watch::note_end_of_file() {
  answered_unprompted_.reset();
  note_input();
  prompt_used_ = true;
}

int64_t Watch::quiet_microseconds() const {
  return microseconds_now() - active_;
}

Readiness Watch::look(Need need) {
  if (need != Need::end_of_file && survey_.is_reading_again()) {
    listener_expected_ = false;
    evidence_.sighting = survey_.last_reader();
    evidence_.quiet = milliseconds(quiet_microseconds() / 1000);
    return Readiness::proven;
  }
  const int64_t moment = microseconds_now();
  const bool spared = (moment - active_ < look_delay && !listener_expected_) || moment < next_look_;
  if (spared && moment - looked_ < longest_unlooked) return Readiness::none;
  looked_ = moment;
  const Sighting sighting = survey_.look().value_or(Sighting());
  if (moment - answered_ > long_work) next_look_ = moment + (microseconds_now() - moment) * time_per_look;
  if (sighting != evidence_.sighting) sighted_ = moment;
  if (sighting.doubt < Doubt::polling) listener_expected_ = sighting.doubt == Doubt::none;
  Prompt prompt = prompt_in(log_.recent().end(), prompt_used_ ? "" : answered_prompt_);
  if (log_.is_full_screen()) prompt = std::max(prompt, Prompt::possible);
  evidence_ = {.sighting = sighting,
               .prompt = prompt,
               .takes_unprompted = answered_unprompted_ == sighting,
               .has_prompted = !answered_prompt_.empty() && !speaks_of_password(answered_prompt_),
               .has_printed = !trim(log_.recent().end()).empty(),
               .quiet = milliseconds((moment - active_) / 1000),
               .steady = milliseconds((moment - sighted_) / 1000)};
  return judge(need, evidence_);
}

}  // namespace galaxy
