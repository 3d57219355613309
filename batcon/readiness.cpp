#include "batcon/readiness.h"

#include "base/strings.h"

namespace galaxy {
namespace {

// How long a program must have been quiet.
constexpr Duration after_familiar_prompt = milliseconds(20), after_own_prompt = milliseconds(250),
                   after_distant_prompt = seconds(1), after_possible_prompt = seconds(3),
                   without_prompt = seconds(4), before_end_of_file = milliseconds(300),
                   before_doubtful_end_of_file = seconds(2), beside_other_processes = seconds(3);
// How long a sighting must have held. Threads are not all seen at one moment, and a relay may hold output.
constexpr Duration for_threads = milliseconds(2), for_relay = milliseconds(20);

std::string without_digits(std::string_view text) {
  std::string rest(trim(text));
  std::erase_if(rest, is_digit);
  return rest;
}

bool shows_progress(std::string_view line) {
  for (size_t at = 1; at < line.size(); ++at) {
    if (line[at] == '%' && is_digit(line[at - 1])) return true;
  }
  return line.ends_with("..") || line.ends_with("\u2026");
}

Duration quiet_needed_for_data(Need need, const Evidence& evidence) {
  constexpr Duration for_ever = hours(1'000'000);
  const Sighting& sighting = evidence.sighting;
  const bool listens = sighting.doubt < Doubt::polling;
  if (sighting.doubt == Doubt::long_timer || (sighting.line_mode && sighting.first_thread_reads)) return {};
  if (sighting.doubt == Doubt::busy || sighting.doubt > Doubt::polling) return for_ever;
  if (evidence.prompt == Prompt::familiar) return after_familiar_prompt;
  if (evidence.prompt == Prompt::likely)
    return sighting.doubt < Doubt::far_end ? after_own_prompt : after_distant_prompt;
  if (evidence.prompt == Prompt::possible && listens) return after_possible_prompt;
  // In line mode the program is most likely a filter, such as `ssh host sort`, which never prompts.
  if (need != Need::data || !sighting.line_mode) return for_ever;
  return evidence.takes_unprompted ? Duration() : without_prompt;
}

Readiness judge_for_end_of_file(const Evidence& evidence) {
  const Sighting& sighting = evidence.sighting;
  const Duration calm = std::min(evidence.quiet, evidence.steady);
  if (sighting.doubt == Doubt::none)
    return sighting.single || calm >= before_end_of_file ? Readiness::proven : Readiness::none;
  // Whatever the others do, this process cannot go on without input.
  if (sighting.doubt == Doubt::other_process && sighting.single && sighting.line_mode)
    return evidence.quiet >= beside_other_processes ? Readiness::proven : Readiness::none;
  const bool is_back =
      evidence.prompt == Prompt::familiar || (evidence.takes_unprompted && sighting.line_mode);
  return is_back && sighting.doubt < Doubt::busy && evidence.quiet >= before_doubtful_end_of_file
             ? Readiness::likely
             : Readiness::none;
}

}  // namespace

std::string_view last_line(std::string_view output) {
  output = trim_right(output);
  return output.substr(output.rfind('\n') + 1);
}

Prompt prompt_in(std::string_view output, std::string_view answered_prompt) {
  const std::string_view line = last_line(output);
  if (line.empty() || shows_progress(line)) return Prompt::none;
  const char last = line.back();
  if (output.find('\n', trim_right(output).size()) != std::string_view::npos)
    return last == '?' ? Prompt::likely : last == ':' ? Prompt::possible : Prompt::none;
  // A shell's prompt changes with its folder, and others count.
  const bool like_shell = std::string_view("$#>").find(last) != std::string_view::npos;
  const bool asks = line.find('?') != std::string_view::npos || line.size() == 1 ||
                    (!is_alphanumeric(last) && last != '.' && last != ',');
  if (!asks) return Prompt::none;
  return (like_shell && answered_prompt.ends_with(last)) ||
                 without_digits(line) == without_digits(answered_prompt)
             ? Prompt::familiar
             : Prompt::likely;
}

Readiness judge(Need need, const Evidence& evidence) {
  const Sighting& sighting = evidence.sighting;
  if (sighting.relayed && evidence.steady < for_relay) return Readiness::none;
  if (need == Need::end_of_file) return judge_for_end_of_file(evidence);
  if (sighting.doubt != Doubt::none)
    return evidence.quiet >= quiet_needed_for_data(need, evidence) ? Readiness::likely : Readiness::none;
  return sighting.first_thread_reads || evidence.steady >= for_threads ? Readiness::proven : Readiness::none;
}

std::string_view describe(const Evidence& evidence) {
  switch (evidence.sighting.doubt) {
    case Doubt::none:
      return "wants input";
    case Doubt::other_process:
      return "may want input, but another of its processes is at work";
    case Doubt::long_timer:
    case Doubt::timer:
      return "may want input, but also waits for a timer";
    case Doubt::other_thread:
    case Doubt::busy:
      return "may want input, but another of its threads is at work";
    case Doubt::far_end:
      return "may want input, but also waits for a connection or a device";
    case Doubt::hidden:
      return "may want input, but has rights that hide what it waits for";
    case Doubt::polling:
      return "may be polling the keyboard for input";
    case Doubt::stopped:
      return "is stopped, as it used the terminal for input from the background";
    case Doubt::nobody_listens:
      break;
  }
  if (!evidence.sighting.line_mode || evidence.prompt >= Prompt::likely)
    return "is not seen to wait for input, but may be polling the keyboard";
  return evidence.sighting.relayed ? "is at work on a terminal of its own, and wants no input" : "";
}

}  // namespace galaxy
