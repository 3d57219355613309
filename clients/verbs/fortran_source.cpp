#include "clients/verbs/fortran_source.h"

#include "base/format.h"
#include "base/strings.h"
#include "clients/verbs/dialects.h"

namespace galaxy {
namespace {

constexpr size_t statement_columns = 66;  // 7 to 72.

bool is_one_of(char c, std::string_view characters) {
  return characters.find(c) != std::string_view::npos;
}

struct SourceCard {
  std::string label;
  bool continues = false;
  std::string text;
};

// Nothing for a comment. A tab leads to column 7, and a digit after it marks a continuation.
std::optional<SourceCard> read_card(std::string_view line) {
  if (line.empty() || is_one_of(line[0], "CcDd*!#")) return std::nullopt;
  const size_t tab = line.substr(0, 6).find('\t');
  SourceCard card{std::string(trim(line.substr(0, std::min<size_t>(tab, 5))))};
  size_t start = 6;
  if (tab != line.npos) {
    card.continues = tab + 1 < line.size() && is_digit(line[tab + 1]) && line[tab + 1] != '0';
    start = tab + (card.continues ? 2 : 1);
  } else {
    card.continues = line.size() > 5 && !is_one_of(line[5], " 0");
  }
  card.text = line.substr(std::min(start, line.size()), statement_columns);
  const bool is_empty = trim(card.text).empty() || trim(card.text).starts_with('!');
  if (card.label.find('!') != line.npos || (card.label.empty() && !card.continues && is_empty))
    return std::nullopt;
  card.text.resize(statement_columns, ' ');
  return card;
}

class StatementScanner {
 public:
  StatementScanner(std::string_view text, FortranStatement& statement)
      : text_(text), statement_(statement), code_(statement.code) {}

  void scan() {
    while (at_ < text_.size()) {
      const char c = text_[at_++];
      if (c == '!') {
        at_ += (statement_columns - at_ % statement_columns) % statement_columns;
      } else if ((c == '\'' || c == '#') && follows_unit()) {
        respell(",REC=");
      } else if (c == '\'' || (c == '"' && !take_octal())) {
        take_quoted(c);
      } else if ((c == '^' || c == '#') && !is_format()) {
        respell(c == '^' ? "**" : "/=");
      } else if (c != '"' && !is_blank(c) && !(is_one_of(c, "Hh") && take_hollerith())) {
        code_ += to_upper({&c, 1});
      }
    }
  }

 private:
  bool is_format() const { return code_.starts_with("FORMAT(") && !statement_.label.empty(); }

  void respell(std::string_view text) {
    code_ += text;
    statement_.rewritten = true;
  }

  // As in READ (1'N).
  bool follows_unit() const {
    const size_t open = code_.rfind('(');
    if (open == code_.npos || open + 1 == code_.size()) return false;
    const std::string_view before = std::string_view(code_).substr(0, open);
    return (before.ends_with("READ") || before.ends_with("WRITE")) &&
           std::all_of(code_.begin() + static_cast<ptrdiff_t>(open) + 1, code_.end(), is_alphanumeric);
  }

  // "777 is octal, unless a later quotation mark closes a string that it would open.
  bool take_octal() {
    std::string_view rest = text_.substr(at_);
    const std::string_view digits = take_while(rest, [](char c) { return c >= '0' && c <= '7'; });
    const size_t next = rest.find('"');
    const bool closed =
        next != rest.npos && (next == 0 || next + 1 == rest.size() || !is_digit(rest[next + 1]));
    if (digits.empty() || digits.size() > 12 || closed || is_format()) return false;
    constexpr int64_t sign = int64_t{1} << 35;
    const int64_t value = (parse_integer(digits, 8).value_or(0) ^ sign) - sign;
    respell(value < 0 && !code_.starts_with("DATA") ? format("({})", value) : std::to_string(value));
    at_ += digits.size();
    return true;
  }

  void take_quoted(char quote) {
    std::string literal;
    for (; at_ < text_.size(); literal += text_[at_++]) {
      if (text_[at_] == quote && (++at_ == text_.size() || text_[at_] != quote)) break;
    }
    code_ += statement_.add_literal(literal);
  }

  bool take_hollerith() {
    const size_t start = code_.find_last_not_of("0123456789") + 1;
    if (start == 0 || start == code_.size()) return false;
    const char before = code_[start - 1];
    // REAL*8 H is no constant, but DATA A/3*1H / has one.
    if (!is_format() && !is_one_of(before, "(,/=.<>") && !(before == '*' && code_.find('/') != code_.npos))
      return false;
    const auto count = static_cast<size_t>(parse_integer(code_.substr(start)).value_or(0));
    if (count == 0 || count > text_.size() - at_) return false;
    code_.resize(start);
    code_ += statement_.add_literal(std::string(text_.substr(at_, count)));
    at_ += count;
    return true;
  }

  std::string_view text_;
  size_t at_ = 0;
  FortranStatement& statement_;
  std::string& code_;
};

}  // namespace

bool FortranStatement::is_format() const {
  return !label.empty() && code.starts_with("FORMAT(") && !is_assignment(code);
}

std::string_view FortranStatement::action() const {
  return std::string_view(code).substr(start_of_action(code));
}

bool FortranStatement::has_large_number() const {
  std::string text = code;
  for (const std::string& name : split_words(".EQ. .NE. .LT. .LE. .GT. .GE. .AND. .OR. .XOR. .NOT.")) {
    for (size_t at; (at = text.find(name)) != text.npos;) text.replace(at, name.size(), ",");
  }
  for (std::string_view rest = text; !rest.empty(); rest.remove_prefix(rest.empty() ? 0 : 1)) {
    const std::string_view word =
        take_while(rest, [](char c) { return is_alphanumeric(c) || is_one_of(c, "._"); });
    const bool is_power =
        word == "2" && rest.starts_with("**3") && rest.size() > 3 && is_one_of(rest[3], "12345");
    if (is_power || parse_integer(word).value_or(0) > int64_t{INT32_MAX} + 1) return true;
  }
  return false;
}

const std::string* FortranStatement::literal(std::string_view word) const {
  if (word.size() < 3 || !word.starts_with('@') || !word.ends_with('@')) return nullptr;
  const auto number = static_cast<size_t>(parse_integer(word.substr(1, word.size() - 2)).value_or(-1));
  return number < literals.size() ? &literals[number] : nullptr;
}

std::string FortranStatement::add_literal(std::string text) {
  literals.push_back(std::move(text));
  return format("@{}@", literals.size() - 1);
}

std::string FortranStatement::spelt_out(std::string_view part) const {
  std::string text;
  const Words pieces = split(part, '@');
  for (size_t at = 0; at < pieces.size(); ++at) {
    const std::string* quoted = at % 2 == 1 ? literal(format("@{}@", pieces[at])) : nullptr;
    if (quoted == nullptr) {
      text += (at % 2 == 1 ? "@" : "") + pieces[at];
    } else if (pieces[at - 1].ends_with('`')) {
      text.pop_back();
      text += format("{}H{}", quoted->size(), *quoted);
    } else {
      // A FORMAT needs no comma between two of them, but two quotation marks would make one.
      if (at > 1 && pieces[at - 1].empty()) text += ',';
      text += format("'{}'", join(split(*quoted, '\''), "''"));
    }
  }
  return text;
}

Words FortranStatement::lines() const {
  Words cards;
  for (const std::string& part : split(code, ';')) {
    const std::string text = spelt_out(part);
    for (size_t at = 0; at < text.size(); at += statement_columns)
      cards.push_back((at > 0 ? "     +" : format("{:5} ", cards.empty() ? label : "")) +
                      text.substr(at, statement_columns));
  }
  return cards;
}

std::vector<FortranStatement> read_fortran(Words& lines) {
  std::vector<FortranStatement> statements;
  Words texts;
  for (size_t at = 0; at < lines.size(); ++at) {
    std::string& line = lines[at];
    line.erase(0, line.find_first_not_of('\f'));
    if (line.starts_with('$') || line.starts_with('/')) line[0] = 'C';
    const std::optional<SourceCard> card = read_card(line);
    if (!card) continue;
    if (!card->continues || statements.empty()) {
      std::string label = join(split_words(card->label), "");
      label.erase(0, label.find_first_not_of('0'));
      statements.push_back({statements.empty() ? 0 : statements.back().end_line, at, at, label});
      texts.emplace_back();
    }
    statements.back().end_line = at + 1;
    texts.back() += card->text;
  }
  for (size_t at = 0; at < texts.size(); ++at) StatementScanner(texts[at], statements[at]).scan();
  return statements;
}

std::string FortranTransfer::format_name() const {
  for (const std::string& entry : control) {
    if (entry.starts_with("FMT=") || entry.starts_with("NML=")) return entry.substr(4);
  }
  return control.size() > 1 && !is_assignment(control[1]) ? control[1] : "";
}

std::optional<FortranTransfer> read_transfer(std::string_view action) {
  if (is_assignment(action)) return std::nullopt;
  for (const std::string& verb : split_words("READ WRITE PRINT TYPE ACCEPT REREAD PUNCH ENCODE DECODE")) {
    if (!action.starts_with(verb) || action == verb) continue;
    std::string_view rest = action.substr(verb.size());
    FortranTransfer transfer{verb};
    if (rest.starts_with('(')) {
      const size_t close = closing_parenthesis(rest, 0);
      if (close == rest.npos || !is_among(verb, "READ WRITE ENCODE DECODE")) return std::nullopt;
      transfer.control = arguments_of(rest);
      rest.remove_prefix(close + 1);
    } else {
      if (is_among(verb, "WRITE ENCODE DECODE")) return std::nullopt;
      transfer.control = {"*", split_outside_parentheses(rest, ',')[0]};
      rest.remove_prefix(transfer.control[1].size());
    }
    transfer.list = rest.substr(rest.starts_with(',') ? 1 : 0);
    return transfer;
  }
  return std::nullopt;
}

size_t start_of_action(std::string_view code) {
  const size_t close = code.starts_with("IF(") ? closing_parenthesis(code, 2) : code.npos;
  return close != code.npos && close + 1 < code.size() && is_letter(code[close + 1]) ? close + 1 : 0;
}

bool is_assignment(std::string_view code) {
  return split_outside_parentheses(code, '=').size() > 1;
}

Words arguments_of(std::string_view code) {
  const size_t open = code.find('('), close = closing_parenthesis(code, open);
  return close == code.npos ? Words()
                            : split_outside_parentheses(code.substr(open + 1, close - open - 1), ',');
}

size_t closing_parenthesis(std::string_view code, size_t open) {
  for (size_t at = open, depth = 0; at < code.size(); ++at) {
    if (code[at] == '(') ++depth;
    if (code[at] == ')' && --depth == 0) return at;
  }
  return code.npos;
}

Words split_outside_parentheses(std::string_view code, char separator) {
  Words parts(1);
  int depth = 0;
  for (const char c : code) {
    depth += c == '(' ? 1 : c == ')' ? -1 : 0;
    if (c == separator && depth == 0) {
      parts.emplace_back();
    } else {
      parts.back() += c;
    }
  }
  return parts;
}

}  // namespace galaxy
