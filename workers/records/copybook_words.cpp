#include "workers/records/copybook_words.h"

#include <algorithm>

#include "base/strings.h"

namespace galaxy::workers::records {
namespace {

constexpr size_t indicator_column = 6;
constexpr size_t right_margin = 72;

// Tabs stop at every eighth column, and a no-break space is a blank.
std::string with_plain_blanks(std::string_view line) {
  std::string plain;
  for (size_t column = 0; !line.empty();) {
    const std::string_view character = line.substr(0, std::max<size_t>(utf8_length(line), 1));
    const size_t width = character == "\t" ? 8 - column % 8 : 1;
    plain += is_control(character[0]) || character == "\xc2\xa0" ? std::string(width, ' ')
                                                                 : std::string(character);
    column += width;
    line.remove_prefix(character.size());
  }
  return plain;
}

size_t offset_of_column(std::string_view line, size_t column) {
  size_t offset = 0;
  for (; column > 0 && offset < line.size(); --column)
    offset += std::max<size_t>(utf8_length(line.substr(offset)), 1);
  return offset;
}

// What only shapes the compiler's listing, or states the form.
bool is_directive(std::string_view code) {
  const std::vector<std::string> words = split_words(to_upper(code));
  if (words.empty()) return true;
  const std::string first = words[0].substr(0, words[0].find('.'));
  if (first == "EJECT" || first == "SKIP1" || first == "SKIP2" || first == "SKIP3") return words.size() == 1;
  if (first == "TITLE") return words.size() > 1 && (words[1][0] == '\'' || words[1][0] == '"');
  return first == ">>SOURCE" || (first == "$SET" && words.size() > 1 && words[1].starts_with("SOURCEFORMAT"));
}

class Scanner {
 public:
  Scanner(SourceForm form, const std::string& name) : form_(form), name_(name) {}

  void add_line(std::string_view line) {
    ++line_;
    bool continues = false;
    if (form_ == SourceForm::fixed) line = line.substr(0, offset_of_column(line, right_margin));
    if (form_ != SourceForm::free) {
      const std::string_view sequence_area = line.substr(0, offset_of_column(line, indicator_column));
      line.remove_prefix(sequence_area.size());
      if (is_level_and_name(sequence_area)) complain("an entry starts before column 8", line_);
      const char indicator = line.empty() ? ' ' : line[0];
      if (std::string_view("*/Dd").find(indicator) != std::string_view::npos || is_directive(line)) return;
      // Some put a comment's star before its column.
      if (trim(sequence_area).starts_with("*>") ||
          (trim(sequence_area).starts_with('*') && !starts_entry(line)))
        return;
      if (indicator != ' ' && indicator != '-')
        complain(format("'{}' in column 7 is no indicator", printable(line.substr(0, 1))), line_);
      continues = indicator == '-';
      line.remove_prefix(1);
    } else if (trim_left(line).starts_with('*') || trim_left(line).starts_with('/') || is_directive(line)) {
      return;
    }
    line = trim_left(line);
    if (quote_ != 0) {
      if (!continues || !line.starts_with(quote_)) complain("a literal is not closed", tokens_.back().line);
      line.remove_prefix(1);
      take_literal(line);
    } else if (continues && !tokens_.empty() && !line.empty()) {
      take_continuation(line);
    }
    while (!(line = trim_left(line)).empty() && !line.starts_with("*>")) take_token(line);
  }

  std::vector<Token> finish() {
    if (quote_ != 0) complain("a literal is not closed", tokens_.back().line);
    return std::move(tokens_);
  }

 private:
  static bool is_level_and_name(std::string_view area) {
    const std::vector<std::string> words = split_words(area);
    return words.size() == 2 && words[0].size() <= 2 && is_digit(words[0][0]) && is_letter(words[1][0]);
  }

  static bool starts_entry(std::string_view line) {
    const std::vector<std::string> words = split_words(line);
    return line.starts_with(' ') && !words.empty() && words[0].size() <= 2 && parse_integer(words[0]);
  }

  [[noreturn]] void complain(std::string_view cause, size_t line) const {
    throw CopybookError(name_, line, cause);
  }

  // The rest of a word. What looked like the end of an entry was then a picture's point.
  void take_continuation(std::string_view& line) {
    if (tokens_.back().kind == Token::Kind::period) {
      tokens_.pop_back();
      if (!tokens_.empty()) tokens_.back().text += '.';
    }
    if (tokens_.empty() || tokens_.back().kind != Token::Kind::word || line[0] == '"' || line[0] == '\'')
      return;
    const size_t end = std::min(line.find(' '), line.size());
    const std::string word = tokens_.back().text + std::string(line.substr(0, end));
    tokens_.pop_back();
    line.remove_prefix(end);
    add_word(word);
  }

  void take_literal(std::string_view& line) {
    Token& token = tokens_.back();
    while (quote_ != 0 && !line.empty()) {
      const bool is_doubled = line.size() > 1 && line[0] == quote_ && line[1] == quote_;
      if (line[0] == quote_ && !is_doubled) quote_ = 0;
      if (quote_ != 0) token.text += line[0];
      line.remove_prefix(is_doubled ? 2 : 1);
    }
    if (quote_ != 0 || token.kind != Token::Kind::bytes) return;
    std::string bytes;
    for (size_t at = 0; at < token.text.size(); at += 2)
      bytes += static_cast<char>(parse_integer(token.text.substr(at, 2), 16).value_or(0));
    token.text = bytes;
  }

  void add_word(std::string_view word) {
    const bool ends_entry = word.ends_with('.');
    if (ends_entry) word.remove_suffix(1);
    if (!ends_entry && (word.ends_with(',') || word.ends_with(';'))) word.remove_suffix(1);
    if (!word.empty()) tokens_.push_back({Token::Kind::word, std::string(word), line_});
    if (ends_entry) tokens_.push_back({Token::Kind::period, ".", line_});
  }

  void take_token(std::string_view& line) {
    const size_t end = std::min({line.find_first_of(" '\""), line.find("*>", 1), line.size()});
    const std::string_view word = line.substr(0, end);
    line.remove_prefix(end);
    if (line.empty() || line[0] == ' ' || line[0] == '*') return add_word(word);
    const std::string prefix = to_upper(word);
    const bool is_prefix = prefix == "X" || prefix == "N" || prefix == "Z" || prefix == "G" || prefix == "NX";
    if (!is_prefix) add_word(word);
    tokens_.push_back({prefix == "X" ? Token::Kind::bytes : Token::Kind::text, "", line_});
    quote_ = line[0];
    line.remove_prefix(1);
    take_literal(line);
  }

  SourceForm form_;
  const std::string& name_;
  size_t line_ = 0;
  char quote_ = 0;  // Of a literal that is still open.
  std::vector<Token> tokens_;
};

}  // namespace

std::vector<Token> tokens_of(std::string_view text, SourceForm form, const std::string& name) {
  Scanner scanner(form, name);
  for (const std::string& line : split(text, '\n')) scanner.add_line(with_plain_blanks(line));
  return scanner.finish();
}

}  // namespace galaxy::workers::records
