#include "batcon/readiness.h"

#include "base/strings.h"

namespace galaxy {
namespace {

// How long a program must have been quiet.
constexpr Duration after_familiar_prompt = milliseconds(20), after_own_prompt = milliseconds(250),
                   after_distant_prompt = seconds(1), after_possible_prompt = seconds(3),
                   without_prompt = seconds(4), before_end_of_file = milliseconds(300),
                   back_at_prompt = seconds(2), after_unprompted_data = seconds(5);
// How long a sighting must have held. Threads are not all seen at one moment, and a relay may hold output.
constexpr Duration for_threads = milliseconds(2), for_relay = milliseconds(20);
constexpr Duration until_note = seconds(6), until_note_of_silence = seconds(8);

std::string without_digits(std::string_view text) {
  std::string rest(trim(text));
  std::erase_if(rest, is_digit);
  return rest;
}

bool shows_progress(std::string_view line) {
  for (size_t at = 1; at < line.size(); ++at) {
    if (line[at] == '%' && is_digit(line[at - 1])) return true;
  }
  const size_t slash = line.rfind('/');
  const bool counts = slash != line.npos && slash > 0 && is_digit(line[slash - 1]) &&
                      (line.ends_with(')') || line.ends_with(']')) && line.find('?') == line.npos;
  // As in "Downloading: ".
  const bool labels = line.ends_with(':') && line.substr(0, line.find_first_of(" :")).ends_with("ing") &&
                      line.find_first_of("?[") == line.npos && line.find_first_of(" :") > 6;
  return counts || labels || line.ends_with("..") || line.ends_with("\u2026") || line.ends_with("##") ||
         line.ends_with("==>");
}

// The last character that is not blank, and the blanks after it.
std::string_view ending_of(std::string_view line) {
  return line.substr(std::max<size_t>(trim_right(line).size(), 1) - 1);
}

Duration quiet_needed_for_data(Need need, const Evidence& evidence) {
  constexpr Duration for_ever = hours(1'000'000);
  const Sighting& sighting = evidence.sighting;
  const bool listens = sighting.doubt < Doubt::polling;
  if (sighting.reads_lines_itself()) return {};
  // After a report of work, such a wait may only be a chance to stop it.
  if (sighting.doubt == Doubt::long_timer) {
    const bool reports =
        evidence.has_printed && evidence.prompt == Prompt::none && !evidence.takes_unprompted;
    return reports ? without_prompt : Duration();
  }
  if (sighting.doubt == Doubt::busy || sighting.doubt > Doubt::polling) return for_ever;
  if (evidence.prompt == Prompt::familiar) return after_familiar_prompt;
  if (evidence.prompt == Prompt::likely)
    return sighting.doubt < Doubt::far_end ? after_own_prompt : after_distant_prompt;
  if (evidence.prompt == Prompt::possible && listens) return after_possible_prompt;
  // A filter, such as `ssh host sort`, reads lines, never prompts, and says nothing before its first input.
  const bool may_be_filter = sighting.line_mode && !evidence.has_prompted &&
                             (sighting.doubt == Doubt::far_end || sighting.doubt == Doubt::timer);
  if (need != Need::data || !may_be_filter) return for_ever;
  return evidence.takes_unprompted ? Duration() : evidence.has_printed ? for_ever : without_prompt;
}

Readiness judge_for_end_of_file(const Evidence& evidence) {
  const Sighting& sighting = evidence.sighting;
  const Duration calm = std::min(evidence.quiet, evidence.steady);
  if (sighting.doubt == Doubt::none)
    return sighting.single || calm >= before_end_of_file ? Readiness::proven : Readiness::none;
  const bool is_back =
      evidence.prompt == Prompt::familiar
          ? evidence.quiet >= back_at_prompt
          : evidence.takes_unprompted && sighting.line_mode && evidence.quiet >= after_unprompted_data;
  return is_back && sighting.doubt < Doubt::busy ? Readiness::likely : Readiness::none;
}

// Completes "the program ...". Empty if there is no sign that it cares for the terminal.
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
      return "may want input, but also waits for a connection, a device or a file";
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

}  // namespace

std::string_view last_line(std::string_view output) {
  output.remove_prefix(trim_right(output).rfind('\n') + 1);
  return output.substr(0, output.find('\n'));
}

Prompt prompt_in(std::string_view output, std::string_view answered_prompt) {
  const std::string_view whole = last_line(output), line = trim(whole);
  if (line.empty() || shows_progress(line)) return Prompt::none;
  const char last = line.back();
  if (output.find('\n', trim_right(output).size()) != std::string_view::npos)
    return last == '?' ? Prompt::likely : last == ':' ? Prompt::possible : Prompt::none;
  // A shell's prompt changes with its folder, and others count.
  const bool like_shell = std::string_view("$#>").find(last) != std::string_view::npos;
  const bool asks = line.find('?') != std::string_view::npos || line.size() == 1 ||
                    (!is_alphanumeric(last) && last != '.' && last != ',');
  if (!asks) return Prompt::none;
  return (like_shell && ending_of(answered_prompt) == ending_of(whole)) ||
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

Explanation explain_wait(const Evidence& evidence, const Statement* next, size_t command_line,
                         Duration waited) {
  const Sighting& sighting = evidence.sighting;
  const bool awaits = next != nullptr && next->is(BatchCommand::await);
  const bool unseen = sighting.doubt == Doubt::nobody_listens;
  const bool works = unseen && sighting.line_mode && evidence.prompt < Prompt::likely;
  const std::string_view doing = next == nullptr && unseen && !sighting.relayed ? "" : describe(evidence);
  Explanation said{next == nullptr ? format("line {} waits for its command to end", command_line)
                   : awaits        ? format("line {} awaits {}", next->line, next->text)
                                   : format("line {} waits for the program to ask for input", next->line),
                   !doing.empty(), !doing.empty() && !works};
  if (said.has_sign) said.reason += format("; the program {}", doing);

  // A program that polls in line mode looks just like one that works in silence.
  const bool silent = !said.has_sign && next != nullptr && !awaits && evidence.quiet >= until_note_of_silence;
  const Duration stuck = next == nullptr || awaits ? evidence.quiet : waited;
  if (sighting.doubt == Doubt::stopped) {
    said.advice = "Keep it in the foreground, as timeout --foreground does";
  } else if (silent) {
    said.advice = format("If it polls the keyboard, put @AWAIT \"its prompt\" before line {}", next->line);
  } else if (said.may_want_input && stuck >= until_note) {
    said.advice = next == nullptr ? "To give it end-of-file, end its data with @AWAIT \"its prompt\" and *^D"
                  : awaits        ? "Check that text, or give the @AWAIT a time limit"
                                  : format("To go on, put @AWAIT \"its prompt\" before line {}", next->line);
  }
  return said;
}

}  // namespace galaxy
