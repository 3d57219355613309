#include "batcon/control_file.h"

#include <set>

#include "base/strings.h"
#include "base/text_reader.h"
#include "batcon/dialogue_syntax.h"
#include "batcon/shell_syntax.h"
#include "protocol/dec_syntax.h"

namespace galaxy {
namespace {

using Type = Statement::Type;

const Words command_names = {"BACKTO",     "CHKPNT",   "ERROR",  "GOTO",    "IF",     "MESSAGE", "NOERROR",
                             "NOOPERATOR", "OPERATOR", "PLEASE", "REQUEUE", "REVIVE", "SILENCE"};
constexpr char escape = '\x1b';

bool is_name_character(char c) {
  return is_alphanumeric(c) || c == '_';
}

bool has_line_number(std::string_view line) {
  return line.size() >= 5 && std::all_of(line.begin(), line.begin() + 5, is_digit) &&
         (line.size() == 5 || line[5] == '\t');
}

Words read_lines(std::string_view bytes, const std::string& name) {
  Words lines;
  TextReader reader(bytes, name);
  bool numbered = false;
  for (std::string line; reader.next(line);) {
    std::erase(line, '\0');
    if (lines.empty()) numbered = has_line_number(line);
    const size_t start = std::min(line.find_first_not_of(" \r\f"), line.size());
    if (numbered && has_line_number(std::string_view(line).substr(start))) line.erase(0, start + 6);
    lines.push_back(line);
  }
  while (!lines.empty() && trim(lines.back()).empty()) lines.pop_back();
  return lines;
}

// Takes "(ERROR)" or "(NOERROR)" from the front, and says which.
std::optional<bool> take_condition(std::string_view& text) {
  std::string_view rest = trim_left(text);
  if (!rest.starts_with('(')) return std::nullopt;
  rest = trim_left(rest.substr(1));
  const std::string word = to_upper(take_while(rest, is_letter));
  rest = trim_left(rest);
  if (!rest.starts_with(')') || (word != "ERROR" && word != "NOERROR")) return std::nullopt;
  text = trim_left(rest.substr(1));
  return word == "ERROR";
}

// Takes a batch command's name from the front.
std::optional<BatchCommand> take_command(std::string_view& text) {
  std::string_view rest = text;
  const std::string word(take_while(rest, is_letter));
  const Words names = word.size() < 2 ? Words() : expansions(word, command_names);
  if (names.size() != 1) return std::nullopt;
  const bool whole = word.size() == names[0].size();
  if (!whole && (word != to_upper(word) || (names[0] == "BACKTO" && word.size() < 5))) return std::nullopt;
  const auto command = static_cast<BatchCommand>(
      std::find(command_names.begin(), command_names.end(), names[0]) - command_names.begin());
  const bool takes_character = command == BatchCommand::error || command == BatchCommand::operator_;
  const bool ends = rest.empty() || std::string_view(" \t(!;^\x1b").find(rest[0]) != std::string_view::npos;
  if (!ends && !(takes_character && trim(rest).size() == 1)) return std::nullopt;
  if (std::string_view after = rest; word == "if" && !take_condition(after)) return std::nullopt;
  text = rest;
  return command;
}

std::optional<BatchCommand> take_dialogue_command(std::string_view& text) {
  const std::string_view word =
      text.substr(0, text.find_first_of(text.starts_with("AWAIT\"") ? "\"" : " \t"));
  if (word != "ANSWER" && word != "AWAIT" && word != "SECRET") return std::nullopt;
  text.remove_prefix(word.size());
  return word == "ANSWER"  ? BatchCommand::answer
         : word == "AWAIT" ? BatchCommand::await
                           : BatchCommand::secret;
}

void read_label_argument(std::string_view rest, Statement& statement) {
  const bool absent = rest.empty() || rest[0] == '!' || rest[0] == ';';
  if (!absent && is_letter(rest[0])) statement.text = to_upper(take_while(rest, is_name_character));
  if (statement.text.empty() && !(absent && statement.is(BatchCommand::requeue))) {
    statement.fault = "BTNNLS NO LABEL SPECIFIED OR ILLEGAL SYNTAX";
  }
}

void read_character_argument(std::string_view rest, Statement& statement) {
  const bool for_operator = statement.is(BatchCommand::operator_);
  const std::string text = convert_circumflexes(rest);
  // A comment has text after its mark. A mark alone was meant as the character.
  if (text.empty() || ((text[0] == '!' || text[0] == ';') && text.size() > 1)) {
    statement.text = for_operator ? "$" : "";
  } else if (is_control(text[0]) || text[0] == '!' || text[0] == ';' || utf8_length(text) != 1) {
    statement.fault =
        format("BTNICS ILLEGAL CHARACTER SPECIFIED FOR {}", for_operator ? "OPERATOR" : "ERROR");
  } else {
    statement.text = text.substr(0, 1);
  }
}

class Parser {
 public:
  Parser(const Words& lines, Dialect dialect, const std::set<std::string>& loose_labels)
      : lines_(lines),
        loose_labels_(loose_labels),
        prefix_(dialect == Dialect::tops10 ? '.' : '@'),
        patience_(20 * lines.size() + 1000),
        file_{{}, dialect} {}

  ControlFile parse() {
    while (next_ < lines_.size()) {
      line_ = ++next_;
      ifs_on_line_ = 0;
      read_line(lines_[next_ - 1]);
    }
    return std::move(file_);
  }

 private:
  Statement& add(Type type, std::string_view source, std::string text = "") {
    return file_.statements.emplace_back(Statement{.type = type,
                                                   .line = line_,
                                                   .source = std::string(source),
                                                   .text = std::move(text),
                                                   .silenced = silenced_});
  }

  bool is_comment(std::string_view text) const {
    return text.starts_with('!') || (prefix_ == '.' && text.starts_with(';'));
  }

  void skip_form_feeds(std::string_view& text) {
    if (!take_while(text, [](char c) { return c == '\f' || c == '\v'; }).empty()) add(Type::form_feed, "");
  }

  bool take_label(std::string_view& text) {
    std::string_view rest = text;
    const bool reserved = rest.starts_with('%');
    rest.remove_prefix(reserved ? 1 : 0);
    if (rest.empty() || !is_letter(rest[0])) return false;
    const std::string name = (reserved ? "%" : "") + to_upper(take_while(rest, is_name_character));
    const size_t colons = take_while(rest, [](char c) { return c == ':'; }).size();
    const bool known = name == "%ERR" || name == "%FIN" || name == "%TERR" || name == "%CERR";
    if (colons < 2 && !known && !(colons == 1 && (reserved || loose_labels_.contains(name)))) return false;
    add(Type::label, text.substr(0, text.size() - rest.size()), name);
    text = trim_left(rest);
    return true;
  }

  void read_line(std::string_view text) {
    const bool empty = text.empty();
    skip_form_feeds(text);
    if (take_label(text)) skip_form_feeds(text);
    if (text.empty() && !empty) return;
    const size_t first = file_.statements.size();
    while (read_statement(text)) {
    }
    for (size_t at = first; at < file_.statements.size(); ++at)
      file_.statements[at].object_size = file_.statements.size() - at - 1;
  }

  // Returns true after an IF, whose object is then left in `text`.
  bool read_statement(std::string_view& text) {
    const bool prefixed = text.starts_with(prefix_);
    std::string_view rest = prefixed ? trim(text.substr(1)) : trim_right(text);
    if (is_comment(rest) || (prefixed && rest.starts_with(';'))) {
      add(Type::comment, text);
    } else if (text.starts_with('*') || text.starts_with('=')) {
      add(Type::data, text, convert_circumflexes(text.substr(1)) + (text[0] == '*' ? "\n" : ""));
    } else if (prefixed ? !rest.empty() && is_digit(rest[0]) : rest.empty() || !is_letter(rest[0])) {
      add(Type::data, text, convert_circumflexes(text) + "\n");
    } else if (const auto command = take_any_command(rest, prefixed)) {
      Statement& statement = add(Type::batch, trim_right(text));
      statement.command = *command;
      statement.bare = !prefixed;
      text = trim_left(rest);
      try {
        return read_arguments(text, statement);
      } catch (const Error& error) {
        statement.fault = error.what();
        statement.grave = true;
      }
    } else {
      read_system_command(text, rest, prefixed);
    }
    return false;
  }

  static std::optional<BatchCommand> take_any_command(std::string_view& text, bool prefixed) {
    const auto command = prefixed ? take_dialogue_command(text) : std::nullopt;
    return command ? command : take_command(text);
  }

  bool read_arguments(std::string_view& rest, Statement& statement) {
    const auto any_of = [&](auto... commands) { return (statement.is(commands) || ...); };
    using enum BatchCommand;
    if (any_of(backto, chkpnt, go_to, requeue)) read_label_argument(rest, statement);
    if (any_of(error, operator_)) read_character_argument(rest, statement);
    if (any_of(please, message)) {
      const std::string text = convert_circumflexes(rest);
      statement.waits = text.find(escape) == std::string::npos;
      statement.text = trim(std::string_view(text).substr(0, text.find(escape)));
    }
    if (any_of(await)) read_await(rest, statement);
    if (any_of(answer, secret)) statement.text = as_one_shell_word(rest);
    if (any_of(silence, revive) && !statement.bare) silenced_ = statement.is(silence);
    return any_of(if_) && read_if(rest, statement);
  }

  bool read_if(std::string_view& rest, Statement& statement) {
    const bool allowed = ++ifs_on_line_ <= 100;
    const bool in_full =
        !statement.bare && trim_left(std::string_view(statement.source).substr(1)).starts_with("IF");
    if (allowed && in_full && starts_output_test(rest)) {
      take_output_test(rest, statement);
    } else if (const auto on_error = allowed ? take_condition(rest) : std::nullopt) {
      statement.on_error = *on_error;
    } else {
      statement.fault = "BTNIIC ILLEGAL IF COMMAND OR SYNTAX ERROR";
    }
    statement.text =
        trim_right(std::string_view(statement.source).substr(0, statement.source.size() - rest.size()));
    if (rest.starts_with(';')) rest = "";
    return statement.fault.empty() && !rest.empty();
  }

  void read_system_command(std::string_view source, std::string_view command, bool prefixed) {
    const std::string control = command.size() <= 2 ? convert_circumflexes(command) : "?";
    Statement& statement = add(control == "\3" ? Type::interrupt : Type::system, trim_right(source));
    statement.bare = !prefixed;
    if (control.empty() || control == "\3" || control == "\4" || control == "\x1a") return;
    // In TOPS-10's dialect a semicolon starts a comment too.
    const size_t end = prefix_ == '.' ? std::min(command.find(" ;"), command.find("\t;")) : command.size();
    std::optional<DecCommand> verb = read_dec_command(command.substr(0, end));
    if (!verb) {
      statement.text = command;
      if (prefixed) gather_continuation(statement);
    } else if (verb->ends_job()) {
      statement.type = Type::logout;
    } else {
      for (; prefixed && verb->is_continued() && next_ < lines_.size() && !lines_[next_].starts_with(prefix_);
           ++next_) {
        verb->continue_with(lines_[next_]);
        statement.source += "\n" + lines_[next_];
      }
      statement.text = verb->shell_line();
    }
  }

  // A command that never closes is left alone on its line, where bash will fault it.
  void gather_continuation(Statement& statement) {
    ShellSyntax syntax;
    syntax.add_line(statement.text);
    std::string text = statement.text, source = statement.source;
    size_t at = next_;
    for (; !syntax.is_complete() && at < lines_.size() && patience_ > 0; ++at, --patience_) {
      std::string_view line = lines_[at];
      const bool prefixed = line.starts_with(prefix_), in_document = syntax.in_document();
      line.remove_prefix(prefixed ? 1 : 0);
      if (std::string_view rest = trim_left(line); !in_document) {
        const bool upper_case = rest.size() > 1 && to_upper(rest.substr(0, 2)) == rest.substr(0, 2);
        const auto command = take_any_command(rest, prefixed && !syntax.in_quotes());
        if (command && (upper_case || command == BatchCommand::if_ || command == BatchCommand::go_to)) break;
        if (!prefixed && !is_comment(line) && !trim(line).empty()) break;
        line = prefixed ? trim_right(line) : "";
      }
      syntax.add_line(line);
      text.append("\n").append(in_document && !syntax.in_document() ? trim_right(line) : line);
      source.append("\n").append(lines_[at]);
    }
    if (syntax.is_complete()) {
      statement.text = std::move(text);
      statement.source = std::move(source);
      next_ = at;
    } else {
      statement.fault =
          syntax.in_document() ? "this here-document has no end" : "this command is never closed";
    }
  }

  const Words& lines_;
  const std::set<std::string>& loose_labels_;
  char prefix_;
  size_t patience_;  // Lines that may yet be searched for closings, which keeps the reading linear.
  ControlFile file_;
  size_t next_ = 0, line_ = 0;
  int ifs_on_line_ = 0;
  bool silenced_ = false;
};

}  // namespace

std::string convert_circumflexes(std::string_view text) {
  std::string converted;
  for (size_t at = 0; at < text.size(); ++at) {
    const char next = text[at] == '^' && at + 1 < text.size() ? text[at + 1] : '\0';
    const bool control = is_letter(next) || next == '[' || next == '\\' || next == ']' || next == '_';
    converted += control ? static_cast<char>(next & 0x1f) : text[at];
    if (control || next == '^') ++at;
  }
  return converted;
}

std::optional<size_t> ControlFile::find_label(const std::string& name, size_t from, size_t to) const {
  for (const std::string& key : {name, name.substr(0, 6) + ":"}) {
    const auto found = labels.lower_bound({key, from});
    if (found != labels.end() && found->first == key && found->second < to) return found->second;
  }
  return std::nullopt;
}

ControlFile parse_control_file(std::string_view bytes, const std::string& name, Dialect dialect) {
  const Words lines = read_lines(bytes, name);
  ControlFile file = Parser(lines, dialect, {}).parse();
  // "NAME:" is a label only where a command names it and no "NAME::" exists. Elsewhere it may be data.
  std::set<std::string> loose;
  for (const Statement& statement : file.statements) {
    if (statement.names_label()) loose.insert(statement.text);
  }
  for (const Statement& statement : file.statements) {
    if (statement.type == Type::label) loose.erase(statement.text);
  }
  if (!loose.empty()) file = Parser(lines, dialect, loose).parse();
  for (size_t at = 0; at < file.statements.size(); ++at) {
    const Statement& label = file.statements[at];
    if (label.type == Type::label)
      file.labels.insert({{label.text, at}, {label.text.substr(0, 6) + ":", at}});
  }
  return file;
}

}  // namespace galaxy
