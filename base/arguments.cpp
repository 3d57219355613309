#include "base/arguments.h"

#include <algorithm>

#include "base/strings.h"

namespace galaxy {
namespace {

const Option& find_option(const Usage& usage, std::string_view typed) {
  Words names;
  for (const Option& option : usage.options) {
    names.push_back("--" + std::string(option.name));
    if (typed == names.back() || (typed.size() == 2 && typed[1] == option.letter)) return option;
  }
  const std::string advice = suggestion(typed, names);
  fail_usage("unknown option {}{}", typed, advice.empty() ? "; --help lists them" : advice);
}

std::string option_heading(const Option& option) {
  std::string heading = option.letter != 0 ? format("-{}, ", option.letter) : "";
  heading += format("--{} {}", option.name, option.value);
  return std::string(trim_right(heading));
}

}  // namespace

std::string help_text(const Usage& usage) {
  std::string text =
      format("Usage: {}\n\n{}\n", join(split(usage.synopsis, '\n'), "\n       "), usage.summary);
  if (!usage.examples.empty())
    text += format("\nExamples:\n  {}\n", join(split(usage.examples, '\n'), "\n  "));
  size_t width = 0;
  for (const Option& option : usage.options) width = std::max(width, option_heading(option).size());
  const Words common = split_words(usage.common);
  std::string first, rest;
  for (const Option& option : usage.options) {
    const bool is_common = common.empty() || std::count(common.begin(), common.end(), option.name) > 0;
    (is_common ? first : rest) += format("  {:{}}  {}\n", option_heading(option), width, option.help);
  }
  return text + (first.empty() ? "" : "\nOptions:\n" + first) +
         (rest.empty() ? "" : "\nMore options:\n" + rest);
}

Arguments::Arguments(const Usage& usage, const Words& words) {
  for (size_t i = 0; i < words.size(); ++i) {
    const std::string& word = words[i];
    if (before_dashes_ || word.size() < 2 || word[0] != '-') {
      operands_.push_back(word);
      continue;
    }
    if (word == "--") {
      before_dashes_ = operands_.size();
      continue;
    }
    if (word == "--help" || word == "-h") {
      print_text(help_text(usage));
      throw Finished();
    }
    const bool is_long = word[1] == '-';
    const size_t name_end = is_long ? std::min(word.find('='), word.size()) : 2;
    const Option& option = find_option(usage, std::string_view(word).substr(0, name_end));
    std::string text;
    if (name_end < word.size()) {
      if (option.value.empty()) fail_usage("--{} takes no value", option.name);
      text = word.substr(is_long ? name_end + 1 : name_end);
    } else if (!option.value.empty()) {
      if (++i == words.size()) fail_usage("--{} needs a value: {}", option.name, option.value);
      text = words[i];
    }
    if (!option.value.ends_with("...") && value(option.name).value_or(text) != text) {
      fail_usage("--{} is given twice, with different values", option.name);
    }
    given_.push_back({option.name, std::move(text)});
  }
}

std::optional<std::string> Arguments::value(std::string_view name) const {
  for (const Given& given : given_) {
    if (given.name == name) return given.value;
  }
  return std::nullopt;
}

Words Arguments::values(std::string_view name) const {
  Words found;
  for (const Given& given : given_) {
    if (given.name == name) found.push_back(given.value);
  }
  return found;
}

std::optional<int64_t> Arguments::integer(std::string_view name, int64_t least, int64_t most) const {
  const auto text = value(name);
  if (!text) return std::nullopt;
  const auto number = parse_integer(*text);
  if (!number || *number < least || *number > most) {
    fail_usage("--{} takes a whole number from {} to {}, not '{}'", name, least, most, *text);
  }
  return number;
}

std::optional<size_t> Arguments::choice(std::string_view name, const Words& choices) const {
  const auto text = value(name);
  if (!text) return std::nullopt;
  for (size_t i = 0; i < choices.size(); ++i) {
    if (to_lower(choices[i]) == to_lower(*text)) return i;
  }
  fail_usage("--{} takes one of {}, not '{}'", name, join(choices, ", "), *text);
}

void Arguments::refuse(const Words& names, std::string_view why) const {
  for (const std::string& name : names) {
    if (has(name)) fail_usage("--{} {}", name, why);
  }
}

}  // namespace galaxy
