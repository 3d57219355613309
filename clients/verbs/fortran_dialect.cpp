// gfortran's -fdec takes TYPE and much else. What it lacks is rewritten here, a statement at a time.
#include <map>

#include "base/strings.h"
#include "clients/verbs/fortran_runtime.h"
#include "clients/verbs/fortran_unit.h"

namespace galaxy {
namespace {

constexpr int longest_text = 32767;  // Of ENCODE and DECODE.

bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != text.npos;
}

// What the whole source shows.
struct Traits {
  bool has_characters = false;  // So its literals are text, and not the contents of numbers.
  bool is_modern = false;       // It has Fortran 90's scopes or types, which are not followed here.
  bool has_routines = false;
  bool reads_cards = false;
  bool packs_five = false;
  bool has_large_number = false;
  bool uses_terminal = false, uses_reader_or_printer = false, opens_files = false;
  bool counts_on_32_bits = false;  // By their overflow, or by unformatted files that others may read.

  bool has_dollar_format = false, has_plus_format = false;

  bool continues_lines() const { return has_dollar_format && has_plus_format; }

  explicit Traits(const std::vector<FortranStatement>& statements) {
    for (const FortranStatement& statement : statements) {
      note_words(statement);
      note_literals(statement);
      if (const auto transfer = read_transfer(statement.action())) note_transfer(*transfer);
    }
  }

 private:
  void note_words(const FortranStatement& statement) {
    const std::string& code = statement.code;
    has_large_number |= statement.has_large_number();
    counts_on_32_bits |= contains(code, "2147483647");
    if (is_assignment(statement.action()) && !contains(code, "::")) return;
    has_characters |= contains(code, "CHARACTER") || code.starts_with("USE");
    has_routines |= code.starts_with("SUBROUTINE") || contains(code, "FUNCTION");
    opens_files |= statement.action().starts_with("OPEN(");
    is_modern |= contains(code, "::") ||
                 starts_with_any(code,
                                 "USE MODULE CONTAINS INTERFACE RECURSIVE PURE ELEMENTAL STRUCTURE ENDTYPE "
                                 "ENDPROGRAM ENDSUBROUTINE ENDFUNCTION ENDBLOCK");
  }

  void note_literals(const FortranStatement& statement) {
    const std::string& code = statement.code;
    has_dollar_format |= statement.is_format() && contains(code, "$");
    has_plus_format |= code.starts_with("FORMAT(@0@") && !statement.literals.empty() &&
                       statement.literals[0].starts_with('+');
    for (const std::string_view field : {"A5", "A10"}) {
      for (size_t at = statement.is_format() ? code.find(field) : code.npos; at != code.npos;
           at = code.find(field, at + 1))
        packs_five |= !is_digit(code[at + field.size()]);
    }
    for (size_t at = 0; at < statement.literals.size(); ++at) {
      const bool as_number = code.starts_with("DATA") || code.ends_with(format("=@{}@", at)) ||
                             contains(code, format("-@{}@)", at)) || contains(code, format(".EQ.@{}@", at)) ||
                             contains(code, format(".NE.@{}@", at));
      packs_five |= as_number && statement.literals[at].size() == characters_in_word;
    }
  }

  void note_transfer(const FortranTransfer& transfer) {
    const std::string& unit = transfer.control[0];
    reads_cards |= transfer.verb == "READ" && parse_integer(unit).value_or(2) == 2;
    uses_terminal |= is_among(transfer.verb, "TYPE ACCEPT");
    uses_reader_or_printer |= unit == (transfer.reads() ? "2" : "3");
    counts_on_32_bits |= transfer.format_name().empty();
  }
};

std::string in_words(std::string_view text, size_t characters, size_t bytes) {
  std::string words;
  for (size_t at = 0; at < text.size(); at += characters) {
    words += text.substr(at, characters);
    words.resize((at / characters + 1) * bytes, ' ');
  }
  return words;
}

// FORTRAN IV allows parentheses around any part of a list.
std::string without_grouping(std::string_view list) {
  Words items = split_outside_parentheses(list, ',');
  for (std::string& item : items) {
    if (!item.starts_with('(') || closing_parenthesis(item, 0) + 1 != item.size()) continue;
    const std::string inside = item.substr(1, item.size() - 2);
    const Words parts = split_outside_parentheses(inside, ',');
    const bool is_constant = parts.size() == 2 && !is_letter(parts[0][0]) && !parts[0].starts_with('(');
    if (parts.size() < 2 || is_constant || inside.starts_with('/')) continue;
    item = is_assignment(inside) ? format("({})", without_grouping(inside)) : without_grouping(inside);
  }
  return join(items, ",");
}

class Rewriter {
 public:
  Rewriter(FortranStatement& statement, const FortranUnit& unit, const Traits& traits,
           const FortranSetting& setting)
      : statement_(statement), unit_(unit), traits_(traits), setting_(setting) {}

  // Several statements that come of one are parted by semicolons.
  std::string rewrite(const std::string& original) {
    const std::string code = with_random_numbers(original);
    const size_t start = start_of_action(code);
    const std::string condition = with_literals_as_words(code.substr(0, start)), action = code.substr(start);
    const std::string rewritten =
        is_assignment(action) ? with_literals_as_words(action) : rewrite_action(action);
    if (start == 0 || !contains(rewritten, ";")) return condition + rewritten;
    return format("{}THEN;{};ENDIF", condition, rewritten);
  }

 private:
  std::string rewrite_action(const std::string& code) {
    if (const auto given = read_transfer(code)) return transfer(*given).value_or(code);
    if (starts_with_any(code, "IF( ELSEIF( DOWHILE(")) return with_literals_as_words(jump(code));
    if (code.starts_with("OPEN(")) return open(code);
    if (code.starts_with("CLOSE(")) return close(code);
    if (code.starts_with("CALL")) return call(code);
    if (code.starts_with("PAUSE")) return pause(code.substr(5));
    return code.starts_with("INCLUDE") ? include(code) : code;
  }

  static std::string after_arguments(std::string_view code) {
    const size_t close = closing_parenthesis(code, code.find('('));
    return std::string(close == code.npos ? "" : code.substr(close + 1));
  }

  // IF (L) 1, 2 tests a logical value, and IF (WORD - 'TEXT') 1, 2, 3 compares.
  std::string jump(const std::string& code) const {
    const std::string after = after_arguments(code), test = code.substr(0, code.size() - after.size());
    const Words labels = split(after, ',');
    if (!code.starts_with("IF(") || !parse_integer(labels[0])) return code;
    if (labels.size() == 2) return format("{}GOTO{};GOTO{}", test, labels[0], labels[1]);
    const Words sides = split_outside_parentheses(test.substr(3, test.size() - 4), '-');
    if (labels.size() != 3 || sides.size() != 2 || statement_.literal(sides[1]) == nullptr) return code;
    return format("IF({0}.LT.{1})GOTO{2};IF({0}.EQ.{1})GOTO{3};GOTO{4}", sides[0], sides[1], labels[0],
                  labels[1], labels[2]);
  }

  // gfortran's would take a card for its answer, and end the program as if all were well.
  std::string pause(const std::string& text) const {
    return format("CALL GALAXY_PAUSE({})", statement_.literal(text) != nullptr ? text : format("'{}'", text));
  }

  std::string include(const std::string& code) {
    const std::string* name = statement_.literal(code.substr(7));
    for (const std::string_view choice : {"/LIST", "/NOLIST"}) {
      if (name != nullptr && to_upper(*name).ends_with(choice))
        return "INCLUDE" + statement_.add_literal(name->substr(0, name->size() - choice.size()));
    }
    return code;
  }

  // Nothing if the compiler takes it as it is.
  std::optional<std::string> transfer(const FortranTransfer& given) {
    if (traits_.is_modern && is_among(given.verb, "TYPE ENCODE DECODE")) return std::nullopt;
    FortranTransfer made = given;
    const std::string label = made.format_name();
    made.list = without_grouping(made.list);
    const bool by_position = made.control.size() > 1 && made.control[1] == label;
    const FortranFormat form = unit_.format_at(label);
    const bool is_free = made.reads() && by_position && form.free_fields > 0;
    if (!form.texts.empty())
      made.list = made.list.empty() ? form.texts : format("{},{}", form.texts, made.list);
    if (is_free && form.fixed_columns == 0) made.control[1] = "*";
    if (made.verb.ends_with("CODE")) return conversion(made);
    if (made.verb == "ACCEPT" && traits_.reads_cards) made.control[0] = std::to_string(terminal_unit);
    if (made.verb == "REREAD") made.control[0] = std::to_string(reread_unit);
    if (made.verb == "PUNCH") made.control[0] = "7";
    // The compiler would take TYPE and the name of a format for the start of a type.
    const bool is_known =
        is_among(made.verb, "READ WRITE PRINT") || (made.verb == "TYPE" && !is_letter(label[0]));
    if (const auto steps = is_free ? read_of_one_record(made, form) : std::nullopt) return steps;
    if (!made.reads() && by_position && traits_.continues_lines() &&
        (form.leaves_line_open || !form.without_plus.empty()))
      return write_within_line(made, form);
    return is_known && made == given ? std::nullopt : std::optional(text_of(made));
  }

  // After a $, a + goes on with the same line, and is not printed.
  std::string write_within_line(FortranTransfer transfer, const FortranFormat& form) {
    std::string text = text_of(transfer);
    if (!form.without_plus.empty()) {
      transfer.control[1] = statement_.add_literal(form.without_plus);
      text = format("IF(GALAXY_IS_LINE_OPEN())THEN;{};ELSE;{};ENDIF", text_of(transfer), text);
    }
    return form.leaves_line_open ? text + ";CALL GALAXY_LEAVE_LINE_OPEN" : text;
  }

  static std::string text_of(const FortranTransfer& transfer) {
    return format("{}({}){}", transfer.reads() ? "READ" : "WRITE", join(transfer.control, ","),
                  transfer.list);
  }

  // The numbers that the record lacks are zero, and are not sought in the next one.
  // Nothing if the list may take several records.
  std::optional<std::string> read_of_one_record(FortranTransfer transfer, const FortranFormat& form) const {
    constexpr int64_t columns = 200;
    const auto count = unit_.count_of(transfer.list);
    if (!count || *count > form.fixed_fields + form.free_fields || form.fixed_columns >= columns)
      return std::nullopt;
    Words fixed, free;
    int64_t taken = 0;
    for (const std::string& item : split_outside_parentheses(transfer.list, ',')) {
      (taken < form.fixed_fields ? fixed : free).push_back(item);
      taken += free.empty() ? unit_.count_of(item).value_or(0) : 0;
    }
    if (taken > form.fixed_fields) return std::nullopt;
    const auto step = [&](const std::string& unit, const std::string& how, const std::string& list) {
      transfer.control[0] = unit;
      transfer.control[1] = how;
      return text_of({"READ", transfer.control, list});
    };
    std::string steps = step(std::string(transfer.control[0]), "'(A)'", format("GALAXY_TEXT(:{})", columns));
    steps += format(";GALAXY_TEXT({}:{})=' 9999*0';", columns + 1, columns + 10);
    if (!fixed.empty())
      steps += step("GALAXY_TEXT", format("'({})'", form.fixed_part), join(fixed, ",")) + ";";
    return steps +
           step(format("GALAXY_TEXT({}:{})", form.fixed_columns + 1, columns + 10), "*", join(free, ","));
  }

  // ENCODE (count, format, array) and DECODE go through a character variable.
  static std::optional<std::string> conversion(FortranTransfer transfer) {
    if (transfer.control.size() < 3) return std::nullopt;
    transfer.control[0] = format("GALAXY_TEXT(:MIN0({},0+({})))", longest_text, transfer.control[0]);
    // LOC is the name of many a program's own variable. One that first appeared in the block would end with
    // it.
    const std::string move = format(
        "GALAXY_BYTES=STORAGE_SIZE({2})/8;BLOCK;INTRINSICLOC;CALL "
        "GALAXY_{0}PACK({1},LOC({2}),GALAXY_BYTES);ENDBLOCK",
        transfer.reads() ? "UN" : "", transfer.control[0], transfer.control[2]);
    transfer.control.erase(transfer.control.begin() + 2);
    return transfer.reads() ? format("{};{}", move, text_of(transfer))
                            : format("{};{}", text_of(transfer), move);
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
    return format("CALL GALAXY_OPEN(0+({}),'{}','{}',{},0+({}),.{}.{})", given["UNIT"], device, access,
                  given["FILE"].empty() ? "''" : name_in(given["FILE"]),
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

  // $10 and &10 are places to return to.
  std::string call(const std::string& code) {
    Words arguments = arguments_of(code);
    const std::string name = code.substr(4, code.find('(') - 4);
    if (arguments.size() == 2 && is_among(name, "IFILE OFILE") && !setting_.own_routines.contains(name)) {
      return format("CALL GALAXY_OPEN(0+({}),'DSK','SEQ{}',{},0,.FALSE.)", arguments[0],
                    name == "IFILE" ? "IN" : "OUT", name_in(arguments[1]));
    }
    if (arguments.empty() || is_among(name, "CHDIR GETENV RENAME SYSTEM UNLINK")) return code;
    for (std::string& argument : arguments) {
      if (argument.starts_with('$') || argument.starts_with('&')) argument[0] = '*';
    }
    return with_literals_as_words(format("CALL{}({}){}", name, join(arguments, ","), after_arguments(code)));
  }

  // The compiler compares a number with a Hollerith constant, but not with a quoted one; and it passes either
  // without the blanks that fill its words.
  std::string with_literals_as_words(const std::string& code) {
    Words pieces = split(code, '@');
    if (pieces.size() % 2 == 0 || traits_.has_characters || contains(code, "CHAR(")) return code;
    const bool wide = setting_.word_size == WordSize::wide;
    const Words relations = split_words(".EQ. .NE. .LT. .LE. .GT. .GE. == /=");
    for (size_t at = 1; at < pieces.size(); at += 2) {
      const std::string &before = pieces[at - 1], &after = pieces[at + 1];
      const std::string* text = statement_.literal(format("@{}@", pieces[at]));
      const bool compared = std::any_of(relations.begin(), relations.end(), [&](const std::string& relation) {
        return (before.ends_with(relation) && before != relation) ||
               (after.starts_with(relation) && after != relation);
      });
      const bool passed = (before.ends_with('(') || before.ends_with(',')) && starts_with_any(after, ", )") &&
                          !setting_.has_characters && (wide || traits_.has_routines);
      if (text == nullptr || text->empty() || (!compared && !passed)) continue;
      if (passed)
        pieces[at] = split(
            statement_.add_literal(wide ? in_words(*text, characters_in_word, 8) : in_words(*text, 4, 4)),
            '@')[1];
      pieces[at - 1] += '`';
    }
    return join(pieces, "@");
  }

  // DEC's RAN ignores its argument, which gfortran's takes as a new seed.
  std::string with_random_numbers(std::string code) const {
    for (size_t at = 1;
         unit_.uses_decs_ran() && !is_declaration(code) && (at = code.find("RAN(", at)) != code.npos; ++at) {
      const size_t close = closing_parenthesis(code, at + 3);
      if (!is_alphanumeric(code[at - 1]) && code[at - 1] != '_' && close != code.npos)
        code.replace(at, close + 1 - at, "GALAXY_RAN()");
    }
    return code;
  }

  FortranStatement& statement_;
  const FortranUnit& unit_;
  const Traits& traits_;
  const FortranSetting& setting_;
};

// Each card follows a marker, which gives the compiler its line in the source.
std::string cards_of(const FortranStatement& statement, const Words& lines, const std::string& name) {
  const auto marker = [&](size_t line) { return format("# {} \"{}\"\n", line + 1, name); };
  std::string text = marker(statement.comment_line);
  const size_t end = statement.rewritten ? statement.first_line : statement.end_line;
  for (size_t line = statement.comment_line; line < end; ++line) text += lines[line] + "\n";
  for (const std::string& card : statement.rewritten ? statement.lines() : Words())
    text += format("{}{}\n", marker(statement.first_line), card);
  return text;
}

}  // namespace

FortranSurvey survey_fortran(std::string_view source) {
  Words lines = split(source, '\n');
  const std::vector<FortranStatement> statements = read_fortran(lines);
  const Traits traits(statements);
  if (traits.is_modern) return {.has_characters = true};
  const bool is_decs = traits.uses_terminal || (traits.uses_reader_or_printer && !traits.opens_files);
  return {(traits.packs_five && !traits.has_characters) || traits.has_large_number,
          is_decs && !traits.counts_on_32_bits, traits.has_characters,
          routines_named_as_the_compilers(statements)};
}

Translation translate_fortran(std::string_view source, const std::string& name,
                              const FortranSetting& setting) {
  Words lines = split(source, '\n');
  const std::vector<FortranStatement> statements = read_fortran(lines);
  const Traits traits(statements);
  Translation made{format("# 1 \"{}\"\n", name),
                   split_words("-fdec -fno-automatic -finit-local-zero -fno-backtrace -frecord-gcc-switches "
                               "-ffpe-summary=invalid,zero,overflow")};
  for (FortranUnit& unit : split_into_units(statements)) {
    if (!traits.is_modern) unit.rewrite_declarations(setting, traits.has_characters);
    for (FortranStatement& statement : unit.statements()) {
      if (statement.is_format()) continue;
      Words parts = split(statement.code, ';');
      for (std::string& part : parts) part = Rewriter(statement, unit, traits, setting).rewrite(part);
      statement.set_code(join(parts, ";"));
    }
    unit.mend_ends_of_loops();
    unit.declare_if_used("GALAXY_TEXT", format("CHARACTER*{}", longest_text));
    unit.declare_if_used("GALAXY_BYTES", "INTEGER");
    unit.declare_if_used("GALAXY_IS_LINE_OPEN", "LOGICAL");
    unit.declare_if_used("GALAXY_RAN", "REAL");
    for (const FortranStatement& statement : unit.statements()) made.text += cards_of(statement, lines, name);
  }
  made.switches.emplace_back(dec_fortran_switch);
  if (setting.word_size == WordSize::wide)
    made.switches.insert(made.switches.end(), {std::string(wide_switch), "-fdefault-real-8"});
  return made;
}

}  // namespace galaxy
