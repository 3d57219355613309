#include "batcon/dialogue_syntax.h"

#include "base/strings.h"

namespace galaxy {
namespace {

bool skip(std::string_view& text, std::string_view start) {
  if (!text.starts_with(start)) return false;
  text = trim_left(text.substr(start.size()));
  return true;
}

bool starts_pattern(std::string_view text) {
  return text.find_first_of("\"/") == 0;
}

Pattern take_pattern(std::string_view& rest) {
  const char mark = rest[0];
  Pattern pattern{.is_regex = mark == '/'};
  size_t at = 1;
  for (; at < rest.size() && rest[at] != mark; ++at) {
    const bool escaped =
        rest[at] == '\\' && at + 1 < rest.size() && (rest[at + 1] == mark || rest[at + 1] == '\\');
    if (escaped && pattern.is_regex) pattern.text += '\\';
    pattern.text += rest[at += escaped ? 1 : 0];
  }
  if (at == rest.size()) fail("the {} has no closing {}", pattern.is_regex ? "pattern" : "text", mark);
  const std::string_view written = rest.substr(0, at + 1);
  rest.remove_prefix(written.size());
  pattern.ignores_case = rest.starts_with('i');
  rest = trim_left(rest.substr(pattern.ignores_case ? 1 : 0));
  try {
    const Search trial(pattern);
  } catch (const Error& error) {
    fail("bad pattern {}: {}", utf8_prefix(written, 80), error.what());
  }
  return pattern;
}

}  // namespace

void read_await(std::string_view rest, Statement& statement) {
  if (!starts_pattern(rest)) fail("AWAIT needs \"text\" or a /pattern/");
  const std::string_view all = rest;
  statement.pattern = take_pattern(rest);
  statement.text = trim_right(all.substr(0, all.size() - rest.size()));
  rest = trim(rest.substr(0, rest.find_first_of("!;")));
  if (rest.empty()) return;
  statement.span = parse_duration(rest);
  if (!statement.span || *statement.span <= Duration() || *statement.span > hours(24 * 3650))
    fail("AWAIT takes a time limit such as 30, 90s or 5m after {}, not '{}'", statement.text, rest);
}

bool starts_output_test(std::string_view rest) {
  if (!skip(rest, "(")) return false;
  skip(rest, "NOT");
  return starts_pattern(rest);
}

void take_output_test(std::string_view& rest, Statement& statement) {
  skip(rest, "(");
  statement.negated = skip(rest, "NOT");
  statement.pattern = take_pattern(rest);
  if (!skip(rest, ")")) fail("IF needs a ) after its text or pattern");
}

std::string as_one_shell_word(std::string_view words) {
  std::string word, closers;
  for (size_t at = 0; at < words.size(); ++at) {
    const char c = words[at], closer = closers.empty() ? '\0' : closers.back();
    const std::string_view pair = words.substr(at, 2);
    size_t length = 1;
    // A $ among the closers stands for the end of $'...', in which a backslash works.
    if (c == (closer == '$' ? '\'' : closer)) {
      closers.pop_back();
    } else if (c == '\\' && closer != '\'') {
      if (pair.size() == 1) word += '\\';
      length = pair.size();
    } else if (closer == '\'' || closer == '$' || closer == '`') {
      // Nothing opens within these.
    } else if (pair == "$(" || pair == "${" || (pair == "$'" && closer != '"')) {
      closers += pair == "$(" ? ')' : pair == "${" ? '}' : '$';
      length = 2;
    } else if (c == '`' || c == '"' || (c == '\'' && closer != '"') || (c == '(' && closer == ')')) {
      closers += c == '(' ? ')' : c;
    } else if (closers.empty() && std::string_view(" \t;&|<>()").find(c) != std::string_view::npos) {
      word += '\\';
    }
    word += words.substr(at, length);
    at += length - 1;
  }
  if (!closers.empty()) fail("a closing {} is missing", closers.back() == '$' ? '\'' : closers.back());
  return word;
}

}  // namespace galaxy
