// What `galaxy check` says about a control file.
#include "base/strings.h"
#include "batcon/control_file.h"

namespace galaxy {
namespace {

std::string label_problem(const ControlFile& file, size_t at) {
  const Statement& statement = file.statements[at];
  const std::string& label = statement.text;
  if (!file.find_label(label)) return format("BTNCNF there is no label {}", label);
  if (statement.is(BatchCommand::backto) && !file.find_label(label, 0, at)) {
    return format("BTNCNF the label {} is further on, and BACKTO only searches back", label);
  }
  if (!statement.is(BatchCommand::go_to)) return "";
  const auto target = file.find_label(label, at);
  if (!target)
    return format("BTNCNF the label {} is further back, and GOTO only searches forward; use BACKTO", label);
  return file.find_label("%FIN", at, *target) ? format("BTNFFS the search for {} will stop at %FIN", label)
                                              : "";
}

// Keys that end or interrupt input are meant. Others, in the midst of text, look like patterns or powers.
std::string circumflex_problem(std::string_view source) {
  source = trim_right(source);
  for (size_t at = 0; at + 1 < source.size(); ++at) {
    if (source[at] != '^') continue;
    const std::string_view pair = source.substr(at++, 2);
    if (pair == "^^" || convert_circumflexes(pair) == pair) continue;
    const bool last = at + 1 == source.size(), lower_case = to_upper(pair) != pair;
    const bool usual = std::string_view("CDZ").find(to_upper(pair)[1]) != std::string_view::npos;
    const bool alone = last && source.size() <= 3;
    const bool pattern =
        pair == "^[" ? source.find(']', at) != source.npos : pair == "^\\" || pair == "^]" || pair == "^_";
    const bool in_text =
        is_letter(pair[1]) && (lower_case || (!(usual && last) && pair != "^I" && pair != "^M"));
    if (!alone && (pattern || in_text)) {
      return format("the circumflex in {0} makes a control character; write ^{0} for a circumflex itself",
                    pair);
    }
  }
  return "";
}

std::string problem_of(const ControlFile& file, size_t at) {
  const Statement& statement = file.statements[at];
  if (statement.bare && statement.type == Statement::Type::system) return "";
  if (!statement.fault.empty()) return statement.bare ? "" : statement.fault;
  if (statement.names_label()) return label_problem(file, at);
  if (statement.is_reserved_label()) {
    const Words known = {"%ERR", "%TERR", "%FIN", "%CERR", "%RERR"};
    if (std::count(known.begin(), known.end(), statement.text) > 0) return "";
    return format(
        "no error leads to {}{}", statement.text,
        statement.text.starts_with("%ERR") ? "; did you mean %ERR?" : suggestion(statement.text, known));
  }
  if (statement.type != Statement::Type::data) return "";
  if (statement.source.starts_with('@') && file.dialect == Dialect::tops20) {
    return "@ and a digit make a data line; for a command, write @command before its name";
  }
  return circumflex_problem(statement.source);
}

}  // namespace

std::vector<Problem> find_problems(const ControlFile& file) {
  std::vector<Problem> problems;
  for (size_t at = 0; at < file.statements.size(); ++at) {
    if (std::string message = problem_of(file, at); !message.empty())
      problems.push_back({file.statements[at].line, message});
  }
  if (const auto problem = wrong_dialect(file)) problems.push_back(*problem);
  return problems;
}

std::vector<Problem> find_grave_problems(const ControlFile& file) {
  std::vector<Problem> problems;
  for (const Statement& statement : file.statements) {
    if (statement.grave) problems.push_back({statement.line, statement.fault});
  }
  if (const auto problem = wrong_dialect(file)) problems.push_back(*problem);
  return problems;
}

std::vector<Problem> find_stray_circumflexes(const ControlFile& file, bool unmarked) {
  std::vector<Problem> problems;
  bool after_command = false;
  for (const Statement& statement : file.statements) {
    const bool meant = unmarked ? statement.bare && after_command : statement.type == Statement::Type::data;
    const std::string message = meant ? circumflex_problem(statement.source) : "";
    if (!message.empty())
      problems.push_back({statement.line, (unmarked ? "if this line is data, " : "") + message});
    after_command = after_command || statement.type == Statement::Type::system;
  }
  return problems;
}

std::optional<Problem> wrong_dialect(const ControlFile& file) {
  const auto& all = file.statements;
  const char other = file.dialect == Dialect::tops20 ? '.' : '@';
  const auto foreign = std::find_if(all.begin(), all.end(), [&](const Statement& each) {
    return each.type == Statement::Type::data && each.source.size() > 1 && each.source[0] == other &&
           is_letter(each.source[1]);
  });
  if (foreign != all.end() && std::none_of(all.begin(), all.end(), [](const Statement& each) {
        return each.type == Statement::Type::system;
      })) {
    return Problem{foreign->line, format("the file has no command; its {} prefix needs --dialect {}", other,
                                         other == '.' ? "tops10" : "tops20")};
  }
  return std::nullopt;
}

}  // namespace galaxy
