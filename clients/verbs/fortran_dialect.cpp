// gfortran's -fdec takes TYPE and much else. What it lacks is rewritten here, a statement at a time.
#include <map>
#include <set>

#include "base/format.h"
#include "base/strings.h"
#include "clients/verbs/dialects.h"
#include "clients/verbs/fortran_runtime.h"
#include "clients/verbs/fortran_source.h"

namespace galaxy {
namespace {

constexpr size_t characters_in_word = 5, wide_word_bytes = 8;

bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != text.npos;
}

bool starts_with_any(std::string_view code, std::string_view words) {
  const Words starts = split_words(words);
  return std::any_of(starts.begin(), starts.end(),
                     [&](const std::string& word) { return code.starts_with(word); });
}

// Where the statement that a logical IF governs begins, or 0.
size_t start_of_action(std::string_view code) {
  const size_t close = code.starts_with("IF(") ? closing_parenthesis(code, 2) : code.npos;
  return close != code.npos && close + 1 < code.size() && is_letter(code[close + 1]) ? close + 1 : 0;
}

bool is_assignment(std::string_view code) {
  return split_outside_parentheses(code, '=').size() > 1;
}

bool is_format(const FortranStatement& statement) {
  return !statement.label.empty() && statement.code.starts_with("FORMAT(") && !is_assignment(statement.code);
}

// Such as (I) or (2F,G), which read numbers in free form.
bool is_free_format(std::string_view code) {
  const Words fields = split(code.substr(7, code.size() - 8), ',');
  return std::all_of(fields.begin(), fields.end(), [](std::string_view field) {
    take_while(field, is_digit);
    return is_among(field, "I F E D G");
  });
}

// What the whole source shows.
struct Traits {
  bool has_characters = false;  // So its literals are text, and not the contents of numbers.
  bool has_doubles = false;
  bool has_own_ran = false;
  bool reads_cards = false;
  bool packs_five = false;
  bool has_large_number = false;

  void note(const FortranStatement& statement) {
    const std::string_view code = statement.code, action = code.substr(start_of_action(code));
    const bool declares = !is_assignment(action) || contains(action, "::");
    has_large_number |= statement.has_large_number;
    has_characters |= declares && (contains(code, "CHARACTER") || code.starts_with("USE"));
    has_doubles |= declares && (contains(code, "DOUBLEPRECISION") || contains(code, "REAL*8"));
    has_own_ran |= code.starts_with("RAN(") || contains(code, "FUNCTIONRAN(") ||
                   (declares && starts_with_any(code, "DIMENSION REAL COMMON INTEGER") &&
                    (contains(code, "RAN(") || code.ends_with("RAN")));
    reads_cards |= declares && action.starts_with("READ") &&
                   (action.starts_with("READ(2,") || !action.starts_with("READ("));
    for (const char* field : {"A5", "A10"}) {
      for (size_t at = is_format(statement) ? code.find(field) : code.npos; at != code.npos;
           at = code.find(field, at + 1))
        packs_five |= !is_digit(statement.code[at + std::string_view(field).size()]);
    }
    for (size_t at = 0; at < statement.literals.size(); ++at) {
      const bool as_number = code.starts_with("DATA") || code.ends_with(format("=@{}@", at)) ||
                             contains(code, format(".EQ.@{}@", at)) || contains(code, format(".NE.@{}@", at));
      packs_five |= as_number && statement.literals[at].size() == characters_in_word;
    }
  }
};

Traits traits_of(const std::vector<FortranStatement>& statements) {
  Traits traits;
  for (const FortranStatement& statement : statements) traits.note(statement);
  return traits;
}

class Rewriter {
 public:
  // `free_formats` are the labels of such FORMAT statements in this program unit.
  Rewriter(FortranStatement& statement, const Traits& traits, WordSize size,
           const std::set<std::string>& free_formats)
      : statement_(statement), traits_(traits), wide_(size == WordSize::wide), free_formats_(free_formats) {}

  std::string rewrite(const std::string& original) {
    const std::string code = with_random_numbers(with_words_compared(original));
    const size_t start = start_of_action(code);
    const std::string action = code.substr(start);
    const std::string rewritten = is_assignment(action) ? action : rewrite_action(action);
    if (start == 0 || !contains(rewritten, ";")) return code.substr(0, start) + rewritten;
    return format("{}THEN;{};ENDIF", code.substr(0, start), rewritten);
  }

 private:
  std::string rewrite_action(const std::string& code) {
    if (code.starts_with("ACCEPT"))
      return transfer("READ", traits_.reads_cards ? terminal_unit : 5, code.substr(6));
    if (code.starts_with("REREAD")) return transfer("READ", reread_unit, code.substr(6));
    if (code.starts_with("PUNCH")) return transfer("WRITE", 7, code.substr(5));
    if (code.starts_with("READ")) return with_free_format(code);
    if (code.starts_with("ENCODE(") || code.starts_with("DECODE(")) return conversion(code);
    if (code.starts_with("OPEN(")) return open(code);
    if (code.starts_with("CLOSE(")) return close(code);
    if (code.starts_with("CALL")) return call(code);
    return code.starts_with("DATA") ? data(code) : code;
  }

  static Words arguments_of(std::string_view code) {
    const size_t open = code.find('('), close = closing_parenthesis(code, open);
    return close == code.npos ? Words()
                              : split_outside_parentheses(code.substr(open + 1, close - open - 1), ',');
  }

  static std::string after_arguments(std::string_view code) {
    return std::string(code.substr(closing_parenthesis(code, code.find('(')) + 1));
  }

  std::string format_or_free(const std::string& label) const {
    return free_formats_.contains(label) ? "*" : label;
  }

  std::string transfer(std::string_view verb, int unit, const std::string& rest) const {
    const std::string label = split_outside_parentheses(rest, ',')[0];
    return format("{}({},{}){}", verb, unit, verb == "READ" ? format_or_free(label) : label,
                  rest.substr(std::min(label.size() + 1, rest.size())));
  }

  std::string with_free_format(const std::string& code) const {
    if (!code.starts_with("READ("))
      return free_formats_.contains(split(code.substr(4), ',')[0]) ? transfer("READ", 5, code.substr(4))
                                                                   : code;
    Words arguments = arguments_of(code);
    if (arguments.size() < 2) return code;
    arguments[1] = format_or_free(arguments[1]);
    return format("READ({}){}", join(arguments, ","), after_arguments(code));
  }

  // ENCODE (count, format, array) and DECODE go through a character variable.
  std::string conversion(const std::string& code) const {
    Words arguments = arguments_of(code);
    if (arguments.size() < 3) return code;
    const bool encodes = code[0] == 'E';
    const std::string count = std::exchange(arguments[0], "GALAXY_TEXT");
    const std::string move = format("CALL GALAXY_{0}PACK(GALAXY_TEXT,LOC({1}),INT(STORAGE_SIZE({1})/8,4))",
                                    encodes ? "" : "UN", arguments[2]);
    arguments.erase(arguments.begin() + 2);
    if (!encodes) arguments[1] = format_or_free(arguments[1]);
    const std::string io =
        format("{}({}){}", encodes ? "WRITE" : "READ", join(arguments, ","), after_arguments(code));
    return format("BLOCK;CHARACTER(LEN={})GALAXY_TEXT;{};{};ENDBLOCK", count, encodes ? io : move,
                  encodes ? move : io);
  }

  static std::map<std::string, std::string> keywords_of(std::string_view code) {
    std::map<std::string, std::string> given;
    for (const std::string& argument : arguments_of(code)) {
      const Words sides = split_outside_parentheses(argument, '=');
      given[sides.size() == 1 ? "UNIT" : sides[0] == "NAME" ? "FILE" : sides[0]] = sides.back();
    }
    return given;
  }

  std::string word_in(const std::string& argument) const {
    const std::string* text = statement_.literal(argument);
    return text == nullptr ? argument.empty() ? "" : "?" : to_upper(trim(split(*text, ':')[0]));
  }

  // A file's name may be held in numbers.
  std::string name_in(const std::string& argument) const {
    if (traits_.has_characters || statement_.literal(argument) != nullptr) return argument;
    return format("TRANSFER({0},REPEAT(' ',SIZEOF({0})))", argument);
  }

  // An OPEN with a keyword that is not known here is left for the compiler to take or to refuse.
  std::string open(const std::string& code) {
    auto given = keywords_of(code);
    const bool known = std::all_of(given.begin(), given.end(), [](const auto& entry) {
      return is_among(entry.first,
                      "UNIT FILE DEVICE ACCESS MODE RECORDSIZE DISPOSE ERR PROTECTION BUFFERCOUNT FILESIZE "
                      "BLOCKSIZE VERSION DENSITY PARITY");
    });
    const bool standard = given.size() == 2 + given.count("ERR") && given.contains("FILE") &&
                          name_in(given["FILE"]) == given["FILE"];
    const std::string access = word_in(given["ACCESS"]), device = word_in(given["DEVICE"]).substr(0, 3);
    const bool appends = access == "APPEND" && (given.contains("MODE") || !device.empty());
    if (!known || standard ||
        !(access.empty() || appends || is_among(access, "SEQIN SEQOUT SEQINOUT RANDOM RANDIN")) ||
        !(device.empty() || is_among(device, "DSK LPT CDR TTY")) ||
        !(given["DISPOSE"].empty() || word_in(given["DISPOSE"]) == "SAVE"))
      return code;
    return format("CALL GALAXY_OPEN(INT({},4),'{}','{}',{},INT({},4),.{}._4{})", given["UNIT"], device,
                  access, given["FILE"].empty() ? "''" : name_in(given["FILE"]),
                  given["RECORDSIZE"].empty() ? "0" : given["RECORDSIZE"],
                  given["ERR"].empty() ? "FALSE" : "TRUE", given["ERR"].empty() ? "" : ",*" + given["ERR"]);
  }

  // DEC's CLOSE may repeat what OPEN said.
  std::string close(const std::string& code) const {
    Words kept;
    for (const auto& [keyword, value] : keywords_of(code)) {
      const std::string disposal = keyword == "DISPOSE" ? word_in(value) : "";
      if (is_among(disposal, "DELETE EXPUNGE")) {
        kept.emplace_back("STATUS='DELETE'");
      } else if (disposal != "SAVE" && !is_among(keyword, "DEVICE ACCESS MODE FILE PROTECTION")) {
        kept.push_back(format("{}={}", keyword, value));
      }
    }
    return kept.size() == arguments_of(code).size() && !contains(code, "DISPOSE")
               ? code
               : format("CLOSE({})", join(kept, ","));
  }

  Words words_of(const std::string& text) const {
    Words words;
    for (size_t at = 0; at < text.size(); at += characters_in_word)
      words.push_back(text.substr(at, characters_in_word));
    return words;
  }

  // $10 and &10 are places to return to. A literal is laid out as the words that the subroutine takes it for.
  std::string call(const std::string& code) {
    Words arguments = arguments_of(code);
    const std::string head = code.substr(0, code.find('('));
    if (arguments.size() == 2 && is_among(head, "CALLIFILE CALLOFILE")) {
      return format("CALL GALAXY_OPEN(INT({},4),'DSK','SEQ{}',{},0_4,.FALSE._4)", arguments[0],
                    head == "CALLIFILE" ? "IN" : "OUT", name_in(arguments[1]));
    }
    for (std::string& argument : arguments) {
      if (argument.starts_with('$') || argument.starts_with('&')) argument[0] = '*';
      const std::string* text = statement_.literal(argument);
      if (text == nullptr || traits_.has_characters || !wide_ || head == "CALLSYSTEM") continue;
      std::string spread;
      for (const std::string& word : words_of(*text)) spread += format("{:{}}", word, wide_word_bytes);
      argument = statement_.add_literal(spread);
    }
    return arguments.empty() ? code : format("{}({}){}", head, join(arguments, ","), after_arguments(code));
  }

  // Gives each literal of `code` to `replace`, with the code before and after it.
  std::string with_literals(const std::string& code, auto&& replace) {
    Words pieces = split(code, '@');
    if (pieces.size() % 2 == 0 || traits_.has_characters) return code;
    for (size_t at = 1; at < pieces.size(); at += 2)
      pieces[at] = replace(pieces[at - 1], format("@{}@", pieces[at]), pieces[at + 1]);
    return join(pieces, "");
  }

  // A long literal runs on into the next elements of an array.
  std::string data(const std::string& code) {
    return with_literals(code, [&](std::string_view before, const std::string& word, std::string_view) {
      const std::string* text = statement_.literal(word);
      const size_t room = characters_in_word * (traits_.has_doubles ? 2 : 1);
      if (!wide_ || text == nullptr || text->size() <= room || before.ends_with('*')) return word;
      Words words = words_of(*text);
      for (std::string& each : words) each = statement_.add_literal(each);
      return join(words, ",");
    });
  }

  // The compiler compares a number with a Hollerith constant, but not with a quoted one.
  std::string with_words_compared(const std::string& code) {
    if (contains(code, "CHAR(")) return code;
    return with_literals(code, [](std::string_view before, const std::string& word, std::string_view after) {
      for (const std::string& relation : split_words(".EQ. .NE. .LT. .LE. .GT. .GE. == /=")) {
        if ((before.ends_with(relation) && before != relation) ||
            (after.starts_with(relation) && after != relation))
          return "`" + word;
      }
      return word;
    });
  }

  // DEC's RAN ignores its argument, which gfortran's takes as a new seed.
  std::string with_random_numbers(std::string code) const {
    for (size_t at = 0; !traits_.has_own_ran && (at = code.find("RAN(", at + 1)) != code.npos;) {
      const size_t close = closing_parenthesis(code, at + 3);
      if (!is_alphanumeric(code[at - 1]) && code[at - 1] != '_' && close != code.npos)
        code.replace(at, close + 1 - at, "RAND(0_4)");
    }
    return code;
  }

  FortranStatement& statement_;
  const Traits& traits_;
  bool wide_;
  const std::set<std::string>& free_formats_;
};

std::set<std::string> free_formats_from(const std::vector<FortranStatement>& statements, size_t at) {
  std::set<std::string> labels;
  for (; at < statements.size() && statements[at].code != "END"; ++at) {
    if (is_format(statements[at]) && is_free_format(statements[at].code)) labels.insert(statements[at].label);
  }
  return labels;
}

}  // namespace

WordSize word_size_for(std::string_view fortran) {
  Words lines = split(fortran, '\n');
  const Traits traits = traits_of(read_fortran(lines));
  return (traits.packs_five && !traits.has_characters) || traits.has_large_number ? WordSize::wide
                                                                                  : WordSize::host;
}

Translation translate_fortran(std::string_view source, const std::string& name, WordSize size) {
  Words lines = split(source, '\n');
  std::vector<FortranStatement> statements = read_fortran(lines);
  const Traits traits = traits_of(statements);
  const auto marker = [&](size_t line) { return format("# {} \"{}\"", line + 1, name); };
  std::set<std::string> free_formats;
  for (size_t at = 0; at < statements.size(); ++at) {
    if (at == 0 || statements[at - 1].code == "END") free_formats = free_formats_from(statements, at);
    FortranStatement& statement = statements[at];
    if (is_format(statement)) continue;
    Words parts = split(statement.code, ';');
    for (std::string& part : parts) part = Rewriter(statement, traits, size, free_formats).rewrite(part);
    if (std::exchange(statement.code, join(parts, ";")) == statement.code && !statement.respelt) continue;
    for (size_t line = statement.first_line; line < statement.end_line; ++line) lines[line].clear();
    lines[statement.first_line] =
        format("{}\n{}", join(statement.lines(), format("\n{}\n", marker(statement.first_line))),
               marker(statement.first_line + 1));
  }
  Words switches = split_words("-fdec -fno-automatic -finit-local-zero -fno-backtrace -frecord-gcc-switches");
  switches.emplace_back(dec_fortran_switch);
  if (size == WordSize::wide) switches.insert(switches.end(), {std::string(wide_switch), "-fdefault-real-8"});
  return {format("{}\n{}", marker(0), join(lines, "\n")), switches};
}

}  // namespace galaxy
