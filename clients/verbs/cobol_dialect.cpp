// DEC's devices and file clauses, and the verbs and names of COBOL-68, as GnuCOBOL takes them.
#include <map>
#include <set>

#include "base/error.h"
#include "base/strings.h"
#include "clients/verbs/cobol_source.h"
#include "clients/verbs/line_printer.h"

namespace galaxy {
namespace {

struct FileDescription {
  Words records;
  std::string report;  // The first that is written on it.
  // From VALUE OF IDENTIFICATION: the name itself, or else the data item that has it when the file is opened.
  std::string disk_name, name_item;
  std::string path_item;  // Made up, for the path that is put together from `name_item`.
  size_t name_clause = 0, name_clause_end = 0;
  bool is_for_sorting = false;
  bool has_binary_fields = false;
};

// "STOCK DAT" is six characters of name and three of type.
std::string disk_name_in(std::string_view literal) {
  const std::string_view text = literal.substr(1, literal.size() - 2);
  const Words parts = split_words(text);
  if (text.find('.') != text.npos || parts.size() > 1)
    return join(parts, text.find('.') == text.npos ? "." : "");
  return text.size() > 6 && text.size() <= 9 && parts.size() == 1 && parts[0].size() > 6
             ? format("{}.{}", text.substr(0, 6), trim(text.substr(6)))
             : std::string(trim(text));
}

class CobolTranslator {
 public:
  explicit CobolTranslator(std::string_view text) : source_(text), size_(source_.words().size()) {}

  Translation translate() {
    for (size_t at = 0; at < size_; ++at) note_declaration(at);
    for (size_t at = 0; at < size_; ++at) {
      if (is(at, "FD SD")) describe_file(at);
    }
    for (size_t at = 0; at < size_; ++at) rewrite(at);
    Translation made = source_.translation();
    if (!source_.is_changed()) made = {};
    // SORT compares within the library, which would wipe out a sign that is not in its own form.
    if (has_devices_ && sorts_signs_) made.switches.emplace_back("-fsign=EBCDIC");
    if (is_period_program()) {
      for (const std::string& each :
           split_words("-frelax-syntax-checks -frelax-level-hierarchy -fperform-osvs "
                       "-fmove-figurative-space-to-numeric=ok"))
        made.switches.push_back(each);
      // Hundreds of words have been reserved since 1968.
      for (const std::string& name : names_) {
        if (std::all_of(name.begin(), name.end(), [](char c) { return is_letter(c) || c == '-'; }))
          made.switches.push_back("-fnot-reserved=" + name);
      }
    }
    return made;
  }

 private:
  bool is(size_t at, std::string_view words) const {
    return !source_[at].empty() && is_among(source_[at], words);
  }

  size_t past(size_t at, std::string_view optional_words) const {
    while (is(at, optional_words)) ++at;
    return at;
  }

  size_t end_of_sentence(size_t at) const {
    while (at < size_ && source_[at] != ".") ++at;
    return at;
  }

  bool is_period_program() const {
    for (size_t at = 0; at < size_; ++at) {
      if (is(at, "END-IF END-PERFORM END-EVALUATE END-READ END-CALL") &&
          !names_.contains(std::string(source_[at])))
        return false;
    }
    return true;
  }

  void note_declaration(size_t at) {
    if (source_[at + 1] == "DIVISION") in_procedures_ = source_[at] == "PROCEDURE";
    if (source_[at - 4] == "CHANNEL" && source_[at] == "IS") names_.emplace(source_[at + 1]);
    if (source_[at - 1] != "." || source_.words()[at].is_literal()) return;
    const bool is_paragraph = in_procedures_ && source_.words()[at].is_in_area_a() &&
                              is(at + 1, ". SECTION") &&
                              !is(at, "EXIT GOBACK CONTINUE DECLARATIVES END-IF END-PERFORM END-EVALUATE");
    const bool is_entry = !in_procedures_ && (is(at, "FD SD RD") || parse_integer(source_[at]));
    const std::string_view name = source_[at + 1];
    const bool is_clause = name.starts_with("COMP-") || name.starts_with("COMPUTATIONAL") ||
                           is(at + 1,
                              ". FILLER PIC PICTURE VALUE VALUES USAGE OCCURS REDEFINES COMP BINARY DISPLAY "
                              "TYPE LINE COLUMN COL NEXT BLANK SOURCE SUM GROUP POINTER");
    if (is_paragraph) names_.emplace(source_[at]);
    if (!is_entry || is_clause || name.empty()) return;
    names_.emplace(name);
    for (size_t clause = at + 2, end = end_of_sentence(at); clause < end; ++clause) {
      if (is(clause, "PIC PICTURE") && is_digits(past(clause + 1, "IS"))) numbers_.emplace(name);
    }
  }

  // Whether the picture that starts here is of digits alone, such as 9(4)V99.
  bool is_digits(size_t at) const {
    for (; source_[at].find_first_not_of("9V") == std::string::npos && !source_[at].empty(); at += 4) {
      if (source_[at + 1] != "(" || !starts_just_after(at + 4)) return true;
    }
    return false;
  }

  bool starts_just_after(size_t at) const {
    if (at >= size_ || source_[at] == ".") return false;
    const CobolWord &word = source_.words()[at], &before = source_.words()[at - 1];
    return word.line == before.line && word.column == before.column + before.text.size();
  }

  void describe_file(size_t start) {
    FileDescription& file = files_[std::string(source_[start + 1])];
    file.is_for_sorting = source_[start] == "SD";
    for (size_t at = start + 2; at < size_ && !is(at, "FD SD") && !is(at + 1, "SECTION DIVISION"); ++at) {
      if (source_[at - 1] == "." && parse_integer(source_[at]) == 1)
        file.records.emplace_back(source_[at + 1]);
      sorts_signs_ |=
          file.is_for_sorting && is(at, "PIC PICTURE") && source_[past(at + 1, "IS")].starts_with('S');
      if (is(at, "REPORT REPORTS")) file.report = source_[past(at + 1, "IS ARE")];
      file.has_binary_fields |= is(at, "COMP COMPUTATIONAL") || source_[at].starts_with("COMP-") ||
                                source_[at].starts_with("COMPUTATIONAL-");
      const size_t subject = past(at + 1, "OF"), value = past(subject + 1, "IS");
      if (source_[at] != "VALUE" || !is(subject, "ID IDENTIFICATION") || value >= size_) continue;
      const bool is_literal = source_.words()[value].is_literal() && source_[value].size() > 2;
      (is_literal ? file.disk_name : file.name_item) =
          is_literal ? disk_name_in(source_[value]) : source_[value];
      std::tie(file.name_clause, file.name_clause_end) = std::pair(at, value + 1);
    }
  }

  void rewrite(size_t at) {
    if (is(at, "IF UNTIL WHEN COMPUTE")) in_condition_ = is(at, "IF UNTIL");
    if (in_condition_ && has_devices_) compare_as_numbers(at);
    if (names_.contains(std::string(source_[at]))) return;
    if (is(at, "OPEN SORT MERGE")) name_files(at);
    if (source_[at] == "POSITIONING" && parse_integer(source_[at + 1])) positioning(at);
    if (source_[at] == "SEEK") source_.replace(at, past(at + 2, "RECORD"), "CONTINUE");
    if (const size_t mode = past(at + 1, "MODE IS");
        source_[at] == "RECORDING" && is(mode, "ASCII SIXBIT BINARY"))
      source_.replace(at, mode + 1, "");
    if (source_[at] == "SELECT") select(at);
    if (source_[at] == "EXAMINE") examine(at);
    if (source_[at] == "WRITE") write(at);
    if (source_[at] == "INPUT-OUTPUT" && source_[at + 1] != "SECTION") source_.replace(at, at + 1, "I-O");
    if (source_[at] == "EXCEEDS") source_.replace(at, at + 1, ">");
    if (source_[at] == "UNEQUAL") source_.replace(at, at + 1, "NOT EQUAL");
    if (source_[at] == "OTHERWISE") source_.replace(at, at + 1, "ELSE");
    if (source_[at] == "TODAY") source_.replace(at, at + 1, "FUNCTION CURRENT-DATE (3:12)");
    if (is(at, "DISPLAY-6 DISPLAY-7 DISPLAY-9")) source_.replace(at, at + 1, "DISPLAY");
    if (source_[at] == "CHANNEL" && source_[at + 1] == "(" && source_[at + 3] == ")")
      source_.replace(at, at + 4, format("C{:0>2}", source_[at + 2]));
  }

  // CDR, LPT, TTY or DSK for the word at `at`, if it is one of their names and no data item's.
  std::string device_at(size_t at) const {
    std::string name = to_upper(source_[at]);
    std::erase_if(name, [](char c) { return c == '"' || c == '\'' || c == ':'; });
    if (names_.contains(name) && !files_.contains(name)) return {};
    if (name.size() > 3 && parse_integer(name.substr(3))) name.resize(3);
    if (is_among(name, "CDR LPT TTY DSK")) return name;
    // GnuCOBOL's own devices may have a file's name after them.
    if (at + 1 >= size_ || source_.words()[at].is_literal() || source_.words()[at + 1].is_literal() ||
        names_.contains(std::string(source_[at + 1])))
      return {};
    return is_among(name, "READER CARD-READER") ? "CDR" : is_among(name, "PRINTER LINE-PRINTER") ? "LPT" : "";
  }

  void select(size_t start) {
    const size_t name = past(start + 1, "OPTIONAL"), end = end_of_sentence(start);
    if (source_[name + 1] != "ASSIGN") return;
    const size_t place = past(name + 2, "TO");
    const std::string device = device_at(place);
    FileDescription& file = files_[std::string(source_[name])];
    bool as_lines = device != "DSK" || !file.has_binary_fields, organised = file.is_for_sorting;
    for (size_t at = place + 1; at < end; ++at) {
      const size_t value = past(at + 1, "MODE IS");
      if (source_[at] == "RESERVE") {
        source_.replace(at, past(at + 2, "ALTERNATE AREA AREAS"), "");
      } else if (is(at, "RECORDING PROCESSING") && !device.empty()) {
        as_lines &= source_[value] != "BINARY";
        source_.replace(at, value + 1, "");
      } else if (is(at, "FILE-LIMIT FILE-LIMITS")) {
        const size_t first = past(at + 1, "IS ARE");
        source_.replace(at, first + (is(first + 1, "THRU THROUGH") ? 3 : 1), "");
      } else if (source_[at] == "ACTUAL") {
        source_.replace(at, at + 1, "ORGANIZATION RELATIVE RELATIVE");
      }
      organised |=
          is(at, "ACTUAL ORGANIZATION") || (source_[at] == "LINE" && source_[at + 1] == "SEQUENTIAL");
    }
    std::string target;
    if (device == "CDR") target = "KEYBOARD";
    if (device == "LPT" && printers_ < most_cobol_printers) {
      target = format("\"{}_{}\"", printer_variable(++printers_), page_limit_of(file.report));
      printed_records_.insert(file.records.begin(), file.records.end());
    }
    if (device == "TTY") target = is_opened_for_input(source_[name]) ? "KEYBOARD" : "DISPLAY";
    if (device == "DSK" && file.name_item.empty()) {
      target = format("\"./{}\"", file.disk_name.empty() ? source_[name] : file.disk_name);
    } else if (device == "DSK") {
      target = file.path_item = format("GALAXY-PATH-{}", start);
    }
    if (device.empty()) return;
    if (target.empty())
      fail("line {}: at most {} files can be on LPT", source_.words()[start].line + 1, most_cobol_printers);
    has_devices_ = true;
    size_t place_end = place + 1;
    while (!device_at(place_end).empty()) ++place_end;
    source_.replace(place, place_end,
                    target + (as_lines && !organised ? "\nORGANIZATION LINE SEQUENTIAL" : ""));
    if (file.name_clause != 0) source_.replace(file.name_clause, file.name_clause_end, "");
  }

  // 0 if it has none.
  int64_t page_limit_of(std::string_view report) const {
    for (size_t start = 0; start < size_; ++start) {
      if (source_[start] != "RD" || source_[start + 1] != report) continue;
      for (size_t at = start, end = end_of_sentence(start); at < end; ++at) {
        if (source_[at] == "PAGE")
          return parse_integer(source_[past(at + 1, "LIMIT LIMITS IS ARE")]).value_or(0);
      }
    }
    return 0;
  }

  bool is_opened_for_input(std::string_view file) const {
    for (size_t at = 0; at < size_; ++at) {
      if (source_[at] != "INPUT") continue;
      for (size_t name = at + 1; files_.contains(std::string(source_[name])); ++name) {
        if (source_[name] == file) return true;
      }
    }
    return false;
  }

  // Before a statement that opens files, the path of each is made of its nine characters.
  void name_files(size_t start) {
    for (size_t at = start + 1, end = end_of_sentence(start); at < end && !is(at, "OPEN SORT MERGE"); ++at) {
      const auto file = files_.find(std::string(source_[at]));
      if (file == files_.end() || file->second.path_item.empty()) continue;
      source_.replace(
          start, start,
          format("MOVE {0} TO {1}\nMOVE FUNCTION CONCATENATE (\"./\"\nFUNCTION TRIM ({1} (1:6)) \".\"\n"
                 "{1} (7:)) TO {1}\nINSPECT {1} REPLACING ALL \". \" BY \"  \"\n",
                 file->second.name_item + "\n", file->second.path_item));
    }
  }

  // GnuCOBOL compares two fields of one picture as text, in which a blank is no zero.
  void compare_as_numbers(size_t start) {
    const size_t relation = past_identifier(start);
    const size_t other = past(relation, "IS NOT = < > <= >= EQUAL EQUALS GREATER LESS TO THAN");
    if (other > relation && numbers_.contains(std::string(source_[start])) &&
        numbers_.contains(std::string(source_[other])) && !is(relation, "TO"))
      source_.replace(relation, relation, "+ 0");
  }

  void positioning(size_t at) {
    const bool turns_page = parse_integer(source_[at + 1]) == 0;
    source_.replace(at, past(at + 2, "LINE LINES"),
                    format("ADVANCING {}", turns_page ? "PAGE" : source_[at + 1]));
  }

  // Past a name with its qualifiers and subscripts.
  size_t past_identifier(size_t at) const {
    for (++at; is(at, "OF IN");) at += 2;
    if (source_[at] != "(") return at;
    while (at < size_ && source_[at++] != ")") continue;
    return at;
  }

  // On a printer, a plain WRITE takes a line of its own. GnuCOBOL would run it on after one with AFTER.
  void write(size_t start) {
    if (!printed_records_.contains(std::string(source_[start + 1]))) return;
    const auto advancing_at = [&](size_t at) {
      at = past_identifier(at + 1);
      return source_[at] == "FROM" ? past_identifier(at + 1) : at;
    };
    if (!writes_after_) {
      writes_after_ = false;
      for (size_t at = 0; at < size_; ++at)
        *writes_after_ |= source_[at] == "WRITE" && source_[advancing_at(at)] == "AFTER";
    }
    const size_t at = advancing_at(start);
    if (*writes_after_ && !is(at, "BEFORE AFTER")) source_.replace(at, at, "AFTER 1");
  }

  void examine(size_t start) {
    const size_t verb = past_identifier(start + 1), kind = verb + 1;
    if (!is(verb, "TALLYING REPLACING")) return;
    const auto character = [&](size_t at) {
      return parse_integer(source_[at]) ? format("\"{}\"", source_[at]) : std::string(source_[at]);
    };
    const bool until = source_[kind] == "UNTIL", tallies = source_[verb] == "TALLYING";
    const size_t sought = kind + (until ? 2 : 1);
    const bool replaces = !tallies || (source_[sought + 1] == "REPLACING" && source_[sought + 2] == "BY");
    const size_t substitute = sought + (tallies ? 3 : 2);
    const std::string what = until ? "CHARACTERS" : format("{} {}", source_[kind], character(sought));
    const std::string bound = until ? " BEFORE INITIAL " + character(sought) : "";
    std::string phrases;
    if (tallies) phrases = format("TALLYING TALLY FOR {}{}\n", what, bound);
    if (replaces) phrases += format("REPLACING {} BY {}{}", what, character(substitute), bound);
    source_.replace(start, start + 1, tallies ? "MOVE 0 TO TALLY INSPECT" : "INSPECT");
    source_.replace(verb, (replaces ? substitute : sought) + 1, phrases);
  }

  CobolSource source_;
  size_t size_;
  bool in_procedures_ = false, in_condition_ = false, has_devices_ = false, sorts_signs_ = false;
  std::set<std::string> names_,
      numbers_;  // That the program declares; and those of them that are only digits.
  std::map<std::string, FileDescription> files_;
  std::set<std::string> printed_records_;
  size_t printers_ = 0;
  std::optional<bool> writes_after_;
};

}  // namespace

Translation translate_cobol(std::string_view source) {
  return CobolTranslator(source).translate();
}

}  // namespace galaxy
