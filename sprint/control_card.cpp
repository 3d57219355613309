#include "sprint/control_card.h"

#include <algorithm>

#include "base/strings.h"
#include "base/word_list.h"
#include "media/charset.h"

namespace galaxy {
namespace {

constexpr std::string_view switches_with_values =
    "ACCOUNT AFTER DEADLINE DEPEND ERROR IMAGE JOBNAME LOGDISP OUTPUT PAGES PRIORITY SEQUENCE TIME UNIQUE "
    "WIDTH";
constexpr std::string_view plain_switches =
    "ASCII CREF DOLLARS LIST MAP NODOLLARS NOLIST NOMAP NORESTART NOSUPPRESS NOWAIT PRINT RESTART SEARCH "
    "SUPPRESS WAIT";
constexpr size_t longest_file_name = 200;

bool is_file_character(char c) {
  return is_dec_name_character(c) || c == '.';
}

bool is_processor_character(char c) {
  return is_alphanumeric(c) || std::string_view(" -_=.,+:/").find(c) != std::string_view::npos;
}

}  // namespace

bool is_control_card(std::string_view text) {
  return text.size() >= 2 && text[0] == '$' && is_letter(text[1]);
}

std::string card_name(std::string_view text) {
  text.remove_prefix(1);
  return to_upper(take_while(text, is_alphanumeric));
}

bool may_hold_password(std::string_view text) {
  text = trim_left(text);
  if (text.starts_with('$'))
    text = trim_left(text.substr(1));
  else if (!to_upper(text.substr(0, 9)).starts_with("PASSWORD "))
    return false;
  const std::string name = to_upper(take_while(text, is_letter));
  return name.starts_with("PA") || name == "P" || !suggestion(name, {"PASSWORD"}).empty();
}

bool is_continued(std::string_view text) {
  text = without_sequence_number(trim_right(text), true);
  return text.ends_with('-') || without_comment(text, Quoting::none).ends_with('-');
}

std::string_view without_sequence_number(std::string_view text, bool numbered) {
  std::string_view field = text;
  for (size_t column = 0; column < 72 && !field.empty(); ++column) media::take_character(field);
  const std::string_view before = text.substr(0, text.size() - field.size());
  const bool is_number =
      !field.empty() && field.size() <= 8 && is_digit(field.back()) &&
      std::all_of(field.begin(), field.end(), [](char c) { return is_alphanumeric(c) || c == ' '; });
  return is_number && (numbered || before.ends_with("  ")) ? trim_right(before) : text;
}

void CardScanner::complain(const std::string& message) {
  job_.complain(number_, message);
}

bool CardScanner::skip(char character) {
  rest_ = trim_left(rest_);
  if (!rest_.starts_with(character)) return false;
  rest_.remove_prefix(1);
  return true;
}

std::string CardScanner::user_name() {
  rest_ = trim_left(rest_);
  return std::string(take_while(rest_, [](char c) { return c != '/' && !is_blank(c); }));
}

// Returns whether there was one.
bool CardScanner::refuse_directory() {
  if (!skip('<') && !skip('[')) return false;
  const size_t end = rest_.find_first_of(">]");
  rest_ = end == std::string_view::npos ? "" : rest_.substr(end + 1);
  complain(skip('<') || skip('[')
               ? "?SPTDDI Double directory illegal"
               : "?SPTIDS Illegal directory specification: a deck's files stay in the job's directory");
  return true;
}

bool CardScanner::accept_device() {
  rest_ = trim_left(rest_);
  const DecDevice device = take_device(rest_);
  if (device.kind == DeviceKind::null) complain("?SPTNDV Null device illegal");
  if (device.kind == DeviceKind::doubled) complain("?SPTDDV Double device illegal");
  if (device.kind == DeviceKind::not_disk) complain(format("?SPTDND Device {} is not a disk", device.name));
  if (device.kind == DeviceKind::unknown) complain(format("?SPTDNA Device {} not available", device.name));
  return job_.fatal_problem() == nullptr;
}

std::string CardScanner::file_name() {
  if (!accept_device() || refuse_directory()) return {};
  const std::string name(take_while(rest_, is_file_character));
  if (refuse_directory()) return {};
  if (name.find("..") != std::string::npos || (!rest_.empty() && is_file_character(rest_[0]))) {
    complain("?SPTDFN Double filename illegal");
  } else if (name.starts_with('.') || name.starts_with('-') || name.size() > longest_file_name) {
    complain(
        format("?SPTLKE Lookup/enter error 0 - illegal filename {}", utf8_prefix(name, longest_file_name)));
  } else {
    if (std::count(name.begin(), name.end(), '.') > 1) {
      complain(format("%SPTDEX Double extension illegal on TOPS-20 - {} is kept as one name", name));
    }
    return name;
  }
  return {};
}

std::string CardScanner::processor_switches() {
  const std::string_view start = rest_;
  if (!skip('(')) return {};
  const std::string_view inside = take_while(rest_, is_processor_character);
  if (skip(')')) return std::string(trim(inside));
  rest_ = start;
  return {};
}

std::vector<DecSwitch> CardScanner::switches(std::string_view allowed) {
  const Words names = split_words(allowed);
  std::vector<DecSwitch> given;
  while (job_.fatal_problem() == nullptr && !(rest_ = trim_left(rest_)).empty()) {
    if (!skip('/')) {
      const std::string_view stray = take_while(rest_, [](char c) { return c != '/'; });
      complain(format("%SPTUCO Unexpected character(s) \"{}\" on control card - ignored",
                      utf8_prefix(trim(stray), 80)));
    } else if (std::optional<DecSwitch> next = read_switch(names)) {
      given.push_back(std::move(*next));
    }
  }
  return given;
}

std::optional<DecSwitch> CardScanner::read_switch(const Words& allowed) {
  const TypedSwitch typed = take_switch(rest_, allowed, "/ \t");
  const Words& meant = typed.meanings;
  const DecSwitch given{meant.size() == 1 ? meant[0] : to_upper(typed.typed),
                        typed.value == "" ? std::nullopt : typed.value};
  if (meant.size() == 1) {
    if (!given.value || is_among(given.name, switches_with_values)) return given;
    warn_of_value(given);
    return std::nullopt;
  }
  const Words all = split_words(format("{} {}", switches_with_values, plain_switches));
  const Words elsewhere = expansions(given.name, all);
  if (meant.empty() && elsewhere.size() == 1) {
    complain(format("%SPTISW /{} is not legal on the ${} card - ignored", elsewhere[0], card_));
  } else {
    complain(
        format("%SPTURS /{} is an unrecognized switch - ignored{}", utf8_prefix(given.name, 80),
               meant.empty() ? suggestion(given.name, allowed) : "; it could be /" + join(meant, " or /")));
  }
  return std::nullopt;
}

std::optional<std::string> CardScanner::text(const DecSwitch& given) {
  if (!given.value)
    complain(format("%SPTMSV Missing switch value on the /{} switch - switch ignored", given.name));
  return given.value;
}

std::optional<int64_t> CardScanner::number(const DecSwitch& given, int64_t least, int64_t most) {
  if (!text(given)) return std::nullopt;
  const std::optional<int64_t> number = parse_integer(*given.value);
  if (number && *number >= least && *number <= most) return number;
  if (number || std::all_of(given.value->begin(), given.value->end(), is_digit)) {
    warn_of_range(given);
  } else {
    warn_of_value(given);
  }
  return std::nullopt;
}

std::optional<std::string> CardScanner::choice(const DecSwitch& given, std::string_view choices) {
  if (!text(given)) return std::nullopt;
  const Words meant = expansions(*given.value, split_words(choices));
  if (meant.size() == 1) return meant[0];
  warn_of_value(given);
  return std::nullopt;
}

void CardScanner::warn_of_value(const DecSwitch& given) {
  complain(format("%SPTUSV Unrecognized switch value on the /{} switch - switch ignored", given.name));
}

void CardScanner::warn_of_range(const DecSwitch& given) {
  complain(format("%SPTSOR Switch value out of range on the /{} switch - switch ignored", given.name));
}

}  // namespace galaxy
