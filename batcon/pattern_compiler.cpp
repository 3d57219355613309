#include "batcon/pattern_compiler.h"

#include "base/error.h"
#include "base/strings.h"

namespace galaxy {
namespace {

using Step = Search::Step;
using Steps = std::vector<Step>;
using Ranges = decltype(Step::ranges);
using enum Step::Kind;

constexpr size_t most_steps = 4000;
constexpr int deepest_group = 100;
constexpr char32_t stray_bytes = 0x110000, last_character = stray_bytes + 0xff;

// Each two characters of `ends` are a range.
Ranges ranges_from(std::string_view ends) {
  Ranges ranges;
  for (size_t at = 0; at < ends.size(); at += 2) ranges.emplace_back(ends[at], ends[at + 1]);
  return ranges;
}

Ranges named_class(std::string_view name) {
  constexpr std::string_view classes[][2] = {
      {"alnum", "09AZaz"},   {"alpha", "AZaz"},   {"blank", "  \t\t"}, {"cntrl", "\1\37\177\177"},
      {"digit", "09"},       {"graph", "!~"},     {"lower", "az"},     {"print", " ~"},
      {"punct", "!/:@[`{~"}, {"space", "  \t\r"}, {"upper", "AZ"},     {"word", "09AZaz__"},
      {"xdigit", "09AFaf"}};
  for (const auto& each : classes) {
    if (each[0] == name) return ranges_from(each[1]);
  }
  fail("there is no class [:{}:]", name);
}

Ranges all_but(Ranges ranges) {
  std::sort(ranges.begin(), ranges.end());
  Ranges rest;
  char32_t next = 0;
  for (const auto& [first, last] : ranges) {
    if (first > next) rest.emplace_back(next, first - 1);
    next = std::max<char32_t>(next, last + 1);
  }
  if (next <= last_character) rest.emplace_back(next, last_character);
  return rest;
}

void append(Steps& steps, const Steps& more) {
  if (steps.size() + more.size() > most_steps) fail("it is too long, or repeats too much");
  steps.insert(steps.end(), more.begin(), more.end());
}

int length_of(const Steps& steps) {
  return static_cast<int>(steps.size());
}

// Without `most`, any number of times.
Steps repeated(const Steps& body, int64_t least, std::optional<int64_t> most) {
  Steps steps;
  for (int64_t count = 0; count < least; ++count) append(steps, body);
  if (!most && least > 0) {
    append(steps, {{fork, -length_of(body)}});
    return steps;
  }
  for (int64_t count = least; count < most.value_or(1); ++count) {
    append(steps, {{fork, length_of(body) + (most ? 1 : 2)}});
    append(steps, body);
  }
  if (!most) append(steps, {{jump, -length_of(steps)}});
  return steps;
}

class Compiler {
 public:
  explicit Compiler(const Pattern& pattern) : rest_(pattern.text), ignores_case_(pattern.ignores_case) {}

  Steps literal() {
    Steps steps;
    while (!rest_.empty()) append(steps, any_of(single(take_character(rest_))));
    return steps;
  }

  Steps regex() {
    ignores_case_ = skip("(?i)") || ignores_case_;
    Steps steps = alternatives(0);
    if (!rest_.empty()) fail("a ) closes nothing; write \\) for the character");
    return steps;
  }

 private:
  static Ranges single(char32_t one) { return {{one, one}}; }

  bool skip(std::string_view text) {
    if (!rest_.starts_with(text)) return false;
    rest_.remove_prefix(text.size());
    return true;
  }

  Steps any_of(Ranges ranges, bool negated = false) const {
    for (const auto& [first, last] : ignores_case_ ? Ranges(ranges) : Ranges()) {
      for (char32_t each = first; each <= std::min(last, U'z'); ++each) {
        if (is_letter(static_cast<char>(each))) ranges.emplace_back(each ^ 0x20, each ^ 0x20);
      }
    }
    return {{character, 0, negated ? all_but(ranges) : ranges}};
  }

  Steps alternatives(int depth) {
    if (depth > deepest_group) fail("its groups are nested too deeply");
    Steps steps = sequence(depth);
    while (skip("|")) {
      const Steps other = sequence(depth);
      Steps both{{fork, length_of(steps) + 2}};
      append(both, steps);
      append(both, {{jump, length_of(other) + 1}});
      append(both, other);
      steps = std::move(both);
    }
    return steps;
  }

  Steps sequence(int depth) {
    Steps steps;
    while (!rest_.empty() && rest_[0] != '|' && rest_[0] != ')') append(steps, with_repetition(atom(depth)));
    return steps;
  }

  Steps with_repetition(const Steps& body) {
    std::optional<int64_t> least = 0, most;
    if (skip("+")) {
      least = 1;
    } else if (skip("?")) {
      most = 1;
    } else if (rest_.size() > 1 && rest_[0] == '{' && (is_digit(rest_[1]) || rest_[1] == ',')) {
      skip("{");
      if (rest_[0] != ',') least = most = parse_integer(take_while(rest_, is_digit));
      if (skip(",")) most = parse_integer(take_while(rest_, is_digit));
      if (!skip("}") || !least || (most && most < least))
        fail("a count is {{N}}, {{N,}} or {{N,M}}, with N up to M");
      if (std::max(least, most) > 1000) fail("a count stops at 1000");
    } else if (!skip("*")) {
      return body;
    }
    skip("?");  // Every repetition is lazy, as the match that ends first is taken.
    return repeated(body, *least, most);
  }

  Steps atom(int depth) {
    if (skip("^")) return {{line_start}};
    if (skip("$")) return {{line_end}};
    if (skip("\\b")) return {{word_edge}};
    if (skip("\\B")) return {{no_word_edge}};
    if (skip(".")) return any_of(single('\n'), true);
    if (skip("[")) return bracket();
    if (skip("(")) {
      if (!skip("?:") && rest_.starts_with('?')) fail("of the groups that start with (?, only (?: is known");
      Steps steps = alternatives(depth + 1);
      if (!skip(")")) fail("a ( is never closed; write \\( for the character");
      return steps;
    }
    if (rest_.find_first_of("*+?") == 0)
      fail("{0} has nothing to repeat; write \\{0} for the character", rest_[0]);
    return any_of(member());
  }

  // A character, or what a backslash makes of the next one.
  Ranges member() {
    if (!skip("\\")) return single(take_character(rest_));
    if (rest_.empty()) fail("it ends in a backslash");
    const char letter = rest_[0];
    if (!is_alphanumeric(letter)) return single(take_character(rest_));
    rest_.remove_prefix(1);
    if (letter == 'n' || letter == 't') return single(letter == 'n' ? '\n' : '\t');
    for (const std::string_view name : {"digit", "space", "word"}) {
      if (letter == name[0]) return named_class(name);
      if (letter == to_upper(name)[0]) return all_but(named_class(name));
    }
    if (is_digit(letter)) fail("\\{} refers back, which cannot be matched in linear time", letter);
    if (letter == 'r') fail("\\r never matches, as every line end is \\n here");
    fail("\\{} has no meaning", letter);
  }

  Steps bracket() {
    const bool negated = skip("^");
    Ranges ranges;
    while (ranges.empty() || !skip("]")) {
      if (rest_.empty()) fail("a [ is never closed; write \\[ for the character");
      const bool named = skip("[:");
      Ranges more = named ? named_class(take_while(rest_, is_letter)) : member();
      if (named && !skip(":]")) fail("a class ends with :]");
      if (rest_.size() > 1 && !rest_.starts_with("-]") && more == single(more[0].first) && skip("-")) {
        const Ranges last = member();
        if (last != single(last[0].first) || last[0].first < more[0].first) fail("a range in [ ] must rise");
        more[0].second = last[0].first;
      }
      ranges.insert(ranges.end(), more.begin(), more.end());
    }
    return any_of(all_but(all_but(ranges)), negated);
  }

  std::string_view rest_;
  bool ignores_case_;
};

}  // namespace

char32_t take_character(std::string_view& text) {
  const auto first = static_cast<unsigned char>(text[0]);
  const size_t length = first < 0x80 ? 1 : utf8_length(text);
  char32_t value = length == 0 ? stray_bytes + first : length == 1 ? first : first & (0x7f >> length);
  for (size_t at = 1; at < length; ++at) value = value << 6 | (text[at] & 0x3f);
  text.remove_prefix(std::max<size_t>(length, 1));
  return value;
}

std::vector<Search::Step> compile(const Pattern& pattern) {
  Compiler compiler(pattern);
  Steps steps = pattern.is_regex ? compiler.regex() : compiler.literal();
  steps.push_back({match});
  return steps;
}

}  // namespace galaxy
