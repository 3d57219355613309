#include "batcon/shell_syntax.h"

#include "base/strings.h"

namespace galaxy {
namespace {

bool is_operator(char c) {
  return is_blank(c) || std::string_view(";&|()<>").find(c) != std::string_view::npos;
}

}  // namespace

void ShellSyntax::close(Nest nest) {
  if (inside(nest)) open_.pop_back();
}

void ShellSyntax::end_word() {
  const std::string word = std::exchange(word_, "");
  if (word.empty()) return;
  const bool starts = std::exchange(command_starts_, std::exchange(after_function_, false));
  if (word == "in" && inside(Nest::choice)) command_starts_ = true;
  if (!starts) return;
  if (word == "if") open_.push_back(Nest::condition);
  if (word == "for" || word == "while" || word == "until" || word == "select") open_.push_back(Nest::loop);
  if (word == "case") open_.push_back(Nest::choice);
  if (word == "{") open_.push_back(Nest::brace);
  if (word == "fi") close(Nest::condition);
  if (word == "done") close(Nest::loop);
  if (word == "esac") close(Nest::choice);
  if (word == "}") close(Nest::brace);
  after_function_ = word == "function";
  for (const char* keyword :
       {"if", "then", "elif", "else", "fi", "while", "until", "do", "done", "esac", "{", "}", "!", "time"}) {
    command_starts_ = command_starts_ || word == keyword;
  }
}

// Each scan returns how many characters it took.
size_t ShellSyntax::scan_opening(std::string_view rest) {
  const bool in_quotes = inside(Nest::quoted);
  const std::pair<std::string_view, Nest> openings[] = {
      {"$((", Nest::arithmetic}, {"$(", Nest::substitution}, {"${", Nest::expansion},
      {"`", Nest::backquoted},   {"\"", Nest::quoted},       {"$'", Nest::dollar_single},
      {"'", Nest::single}};
  for (const auto& [text, nest] : openings) {
    if (!rest.starts_with(text) || (in_quotes && text.ends_with('\''))) continue;
    open_.insert(open_.end(), nest == Nest::arithmetic ? 2 : 1, nest);
    word_ = nest == Nest::substitution ? "" : "$";
    command_starts_ = nest == Nest::substitution;
    return text.size();
  }
  return 0;
}

size_t ShellSyntax::scan_quoted(std::string_view rest) {
  const Nest nest = open_.back();
  const char end = nest == Nest::quoted       ? '"'
                   : nest == Nest::backquoted ? '`'
                   : nest == Nest::expansion  ? '}'
                   : nest == Nest::arithmetic ? ')'
                                              : '\'';
  if (rest[0] == end) {
    open_.pop_back();
    word_ = "$";
    return 1;
  }
  if (rest[0] == '\\' && nest != Nest::single) return 2;
  if (rest[0] == '(' && nest == Nest::arithmetic) open_.push_back(nest);
  return nest == Nest::quoted || nest == Nest::expansion ? std::max<size_t>(1, scan_opening(rest)) : 1;
}

size_t ShellSyntax::scan_document_name(std::string_view rest) {
  Document document{"", rest.starts_with("<<-")};
  size_t at = document.strip_tabs ? 3 : 2;
  while (at < rest.size() && is_blank(rest[at])) ++at;
  for (char quote = 0; at < rest.size() && (quote != 0 || !is_operator(rest[at])); ++at) {
    if (rest[at] == quote || (quote == 0 && (rest[at] == '\'' || rest[at] == '"'))) {
      quote = quote == 0 ? rest[at] : '\0';
    } else if (rest[at] != '\\') {
      document.end += rest[at];
    }
  }
  if (!document.end.empty()) documents_.push_back(document);
  return at;
}

size_t ShellSyntax::scan_operator(std::string_view rest) {
  end_word();
  if (is_blank(rest[0])) return 1;
  if (rest.starts_with("<<<")) return 3;
  if (rest.starts_with("<<")) return scan_document_name(rest);
  if (rest.starts_with(">&") || rest.starts_with("<&") || rest.starts_with(">|")) return 2;
  if (rest.starts_with("((")) {
    open_.insert(open_.end(), 2, Nest::arithmetic);
    return 2;
  }
  if (rest[0] == '(') open_.push_back(Nest::parenthesis);
  if (rest[0] == ')' && inside(Nest::substitution)) {
    open_.pop_back();
    word_ = "$";
    command_starts_ = false;
    return 1;
  }
  if (rest[0] == ')') close(Nest::parenthesis);
  command_starts_ = rest[0] != '<' && rest[0] != '>';
  const bool joins = rest.starts_with("&&") || rest.starts_with("||") || rest.starts_with("|&");
  continued_ = joins || rest[0] == '|';
  return joins ? 2 : 1;
}

void ShellSyntax::add_line(std::string_view line) {
  if (in_document()) {
    while (documents_.front().strip_tabs && line.starts_with('\t')) line.remove_prefix(1);
    if (trim_right(line) == documents_.front().end) documents_.pop_front();
    return;
  }
  for (size_t at = 0; at < line.size();) {
    const std::string_view rest = line.substr(at);
    const bool in_commands = open_.empty() || open_.back() >= Nest::substitution;
    if (in_commands && rest[0] == '#' && word_.empty()) break;
    if (!is_blank(rest[0])) continued_ = false;
    if (!in_commands) {
      at += scan_quoted(rest);
    } else if (rest == "\\") {
      continued_ = true;
      return;
    } else if (const size_t taken = is_operator(rest[0]) ? scan_operator(rest) : scan_opening(rest)) {
      at += taken;
    } else {
      word_ += rest[0];
      at += rest[0] == '\\' ? 2 : 1;
    }
  }
  end_word();
  command_starts_ = true;
}

bool has_word(std::string_view text, std::string_view word) {
  const auto joins = [&](size_t at) {
    return at < text.size() && (is_alphanumeric(text[at]) || text[at] == '-' || text[at] == '_');
  };
  for (size_t at = text.find(word); at != std::string_view::npos; at = text.find(word, at + 1)) {
    if (!joins(at - 1) && !joins(at + word.size())) return true;
  }
  return false;
}

}  // namespace galaxy
