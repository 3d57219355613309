#include "protocol/dec_syntax.h"

#include "base/error.h"
#include "base/strings.h"
#include "protocol/moment.h"

namespace galaxy {
namespace {

bool is_one_of(char c, std::string_view characters) {
  return characters.find(c) != std::string_view::npos;
}

bool is_capital(char c) {
  return c >= 'A' && c <= 'Z';
}

// The place after the quoted text or escaped character at `at`, or `at` if none starts there.
size_t past_quoted(std::string_view text, size_t at, Quoting quoting) {
  const bool shell = quoting == Quoting::shell;
  if (shell && text[at] == '\\') return std::min(at + 2, text.size());
  if (quoting == Quoting::none || !is_one_of(text[at], shell ? "\"'" : "\"")) return at;
  for (size_t end = at + 1; end < text.size(); ++end) {
    if (text[end] == text[at]) return end + 1;
    if (shell && text[at] == '"' && text[end] == '\\') ++end;
  }
  return text.size();
}

// Whether what follows an abbreviation shows it to be a whole word, and not the start of DIR/RUN.SH or EX-1.
bool ends_abbreviation(std::string_view rest) {
  if (trim_left(rest).starts_with("()")) return false;
  if (!rest.starts_with('/')) return rest.empty() || is_one_of(rest[0], " \t!(;|&<>");
  rest.remove_prefix(1);
  return !take_while(rest, is_capital).empty() && (rest.empty() || is_one_of(rest[0], " \t:/!"));
}

}  // namespace

std::string_view without_comment(std::string_view text, Quoting quoting) {
  for (size_t at = 0; at < text.size(); at = std::max(at + 1, past_quoted(text, at, quoting))) {
    // As in $!, ${!name} and [!a].
    const bool for_bash = quoting == Quoting::shell && at > 0 && is_one_of(text[at - 1], "${[");
    if (text[at] == '!' && !for_bash) return trim_right(text.substr(0, at));
  }
  return trim_right(text);
}

std::string without_guide_words(std::string_view text) {
  std::string kept;
  bool in_verb = true;  // After a ; or the like, (make) is bash's.
  for (size_t at = 0; at < text.size();) {
    in_verb &= !is_one_of(text[at], ";&|`");
    std::string_view rest = text.substr(at + 1);
    const std::string_view word =
        take_while(rest, [](char c) { return is_letter(c) || c == '-' || c == ' '; });
    if (text[at] == '(' && rest.starts_with(')') && (at == 0 || !is_one_of(text[at - 1], "$<>(=@*?+")) &&
        (in_verb || word == to_upper(word))) {
      if (!kept.empty() && !is_blank(kept.back())) kept += ' ';
      at += word.size() + 2;
      continue;
    }
    const size_t next = std::max(at + 1, past_quoted(text, at, Quoting::shell));
    kept += text.substr(at, next - at);
    at = next;
  }
  return kept;
}

bool DecCommand::is_continued() const {
  const std::string_view text = trim_right(operands);
  if (!text.ends_with('-') || text.size() < 2) return false;
  return !is_one_of(text[text.size() - 2], " \t-&") ||
         trim_right(text.substr(0, text.size() - 1)).ends_with(',');
}

void DecCommand::continue_with(std::string_view line) {
  operands.erase(operands.rfind('-'));
  operands += without_guide_words(without_comment(line, Quoting::shell));
}

std::string DecCommand::shell_line() const {
  const std::string word =
      typed == verb ? verb
                    : format(R"-("$(command -v {0} >/dev/null && echo {0} || echo {1})")-", typed, verb);
  const std::string_view rest = trim(operands);
  const bool bracketed = verb == "CONNECT" && rest.starts_with('<') && rest.ends_with('>');
  if (bracketed) return format("{} {}", word, rest.substr(1, rest.size() - 2));
  return word + (operands.empty() || is_blank(operands[0]) ? "" : " ") + operands;
}

std::optional<DecCommand> read_dec_command(std::string_view line) {
  static const Words verbs = split_words(
      "COMPILE CONNECT COPY DAYTIME DELETE DIRECTORY EXECUTE KJOB LIST LOAD LOGOUT PRINT QUEUE RENAME RUN "
      "SUBMIT "
      "TYPE");
  const std::string typed(take_while(line, is_capital));
  const Words meant = typed.size() < 2 ? Words() : expansions(typed, verbs);
  if (meant.size() != 1 || (!line.empty() && (is_alphanumeric(line[0]) || is_one_of(line[0], "_=+-.["))))
    return std::nullopt;
  // These could as well be LOGIN and REQUEUE.
  if (typed != meant[0] && (typed == "LOG" || typed == "RE" || !ends_abbreviation(line))) return std::nullopt;
  return DecCommand{typed, meant[0], without_guide_words(without_comment(line, Quoting::shell))};
}

bool is_dec_name_character(char c) {
  return is_alphanumeric(c) || static_cast<unsigned char>(c) >= 0x80 || is_one_of(c, "-_$#%+");
}

DecDevice take_device(std::string_view& text) {
  std::string_view after = text;
  const std::string name = to_upper(take_while(after, is_dec_name_character));
  if (!after.starts_with(':')) return {};
  text = after = after.substr(1);
  take_while(after, is_dec_name_character);
  const Words others = split_words("CDP CDR DTA LPT MTA NUL PLT PTP PTR PTY TTY");
  const bool other = std::count(others.begin(), others.end(), name.substr(0, 3)) > 0;
  return {name.empty()             ? DeviceKind::null
          : after.starts_with(':') ? DeviceKind::doubled
          : name == "DSK"          ? DeviceKind::disk
          : other                  ? DeviceKind::not_disk
                                   : DeviceKind::unknown,
          name};
}

Words switch_meanings(std::string_view typed, const Words& names) {
  Words found;
  const std::string start = to_upper(typed);
  for (const std::string& entry : start.empty() ? Words() : names) {
    const Words forms = split(entry, '=');
    if (forms[0] == start) return {forms.back()};
    if (forms[0].starts_with(start) && std::count(found.begin(), found.end(), forms.back()) == 0)
      found.push_back(forms.back());
  }
  return found;
}

TypedSwitch take_switch(std::string_view& text, const Words& names, std::string_view ends) {
  TypedSwitch given{std::string(take_while(text, [](char c) { return is_alphanumeric(c) || c == '-'; }))};
  given.meanings = switch_meanings(given.typed, names);
  if (!trim_left(text).starts_with(':')) return given;
  text = trim_left(trim_left(text).substr(1));
  const bool quoted = text.starts_with('"');
  text.remove_prefix(quoted ? 1 : 0);
  std::string stops(quoted ? "\"" : ends);
  if (given.meanings.size() != 1 || given.meanings[0] == "AFTER" || given.meanings[0] == "DEADLINE")
    std::erase_if(stops, is_blank);
  const std::string_view value = text.substr(0, text.find_first_of(stops));
  text.remove_prefix(std::min(text.size(), value.size() + (quoted ? 1 : 0)));
  given.value = trim(value);
  return given;
}

DecMoment parse_dec_moment(std::string_view text, Time present) {
  std::string written = to_upper(trim(text)), guess;
  // Later releases join a day and its time, as in TODAY+18:00 and 17-OCT-75:18:00.
  if (const size_t plus = written.find("DAY+"); plus != std::string::npos) written[plus + 3] = ' ';
  if (const size_t colon = written.find(':'); colon != std::string::npos &&
                                              written.find('-') < std::min<size_t>(colon, 3) &&
                                              written.find_first_of(" \t") > colon)
    written[colon] = ' ';
  const size_t start = written.find_last_of(" \t") + 1;
  const std::string digits = written.substr(start);
  if (const auto number =
          std::all_of(digits.begin(), digits.end(), is_digit) ? parse_integer(digits) : std::nullopt) {
    if ((digits.size() == 3 || digits.size() == 4) && *number / 100 < 24 && *number % 100 < 60) {
      written.insert(written.size() - 2, ":");
      guess = format("{} has no colon, and is taken as the time of day {}; a span starts with +", digits,
                     written.substr(start));
    } else if (start == 0) {
      guess = format("{0} has no colon, and is taken as +{0}, which is in {1}", digits,
                     counted(*number, "minute"));
    }
  }
  return {
      parse_moment(guess.empty() && written == to_upper(trim(text)) ? text : written, present, minutes(1)),
      guess};
}

}  // namespace galaxy
