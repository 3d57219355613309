#include "clients/verbs/fortran_unit.h"

#include "base/strings.h"

namespace galaxy {
namespace {

constexpr std::string_view types =
    "INTEGER REAL DOUBLEPRECISION DOUBLECOMPLEX COMPLEX LOGICAL CHARACTER BYTE";
// FORTRAN IV passes these to a subroutine by EXTERNAL, and later standards by INTRINSIC.
constexpr std::string_view library_functions =
    "ABS ACOS ALOG ALOG10 ASIN ATAN ATAN2 CABS CCOS CEXP CLOG COS COSH CSIN CSQRT DABS DATAN DATAN2 DCOS "
    "DEXP "
    "DLOG DLOG10 DSIN DSQRT EXP SIN SINH SQRT TAN TANH";
// The others of up to six letters that the compiler or the translation has.
constexpr std::string_view later_routines =
    "ABORT ACCESS ACHAR ACOSD ACOSH ALARM ALGAMA ALL AND ANINT ANY ASIND ASINH ATAND ATANH BESJ0 BESJ1 BESJN "
    "BESY0 BESY1 BESYN BTEST CDABS CHAR CHDIR COSD COTAN COUNT CSHIFT CTIME DACOS DASIN DCOSH DERF DERFC "
    "DFLOAT DGAMMA DIGITS DINT DLGAMA DPROD DREAL DSINH DTAN DTANH DTIME ERF ERFC ETIME EXIT FDATE FGET "
    "FLOOR "
    "FLUSH FPUT FREE GAMMA GETARG HUGE HYPOT IAND IANY IBITS IBSET ICHAR IDATE IEOR IFILE IMAG INDEX IOR "
    "IRAND "
    "ISHFT ITIME KILL KIND LBOUND LEN LGAMMA LINK LNBLNK LOC LOG LOG10 LONG LSHIFT MASKL MASKR MATMUL MAX "
    "MAXLOC MAXVAL MERGE MIN MINLOC MINVAL MODULO MVBITS NINT NORM2 NOT NULL OFILE OR PACK PARITY RADIX RAN "
    "RAND RANGE RANK RENAME REPEAT RSHIFT SCALE SCAN SECNDS SECOND SHAPE SHIFTL SHIFTR SHORT SIGNAL SIND "
    "SIZE "
    "SLEEP SPREAD SRAND STAT SUM SYSTEM TAND TIME TINY TRIM UBOUND UNPACK VERIFY XOR";

bool is_name_character(char c) {
  return is_alphanumeric(c) || c == '_' || c == '$';
}

// Removes one of the `words` from the front, with a length such as *8.
bool take_keyword(std::string_view& code, std::string_view words) {
  for (const std::string& word : split_words(words)) {
    if (!code.starts_with(word)) continue;
    code.remove_prefix(word.size());
    if (code.starts_with('*')) take_while(code = code.substr(1), is_digit);
    return true;
  }
  return false;
}

// The routine that this statement begins, or an empty name.
std::string routine_in(std::string_view code) {
  if (is_assignment(code)) return {};
  const bool typed = take_keyword(code, types);
  if (!take_keyword(code, typed ? "FUNCTION" : "FUNCTION SUBROUTINE ENTRY")) return {};
  return std::string(take_while(code, is_name_character));
}

bool is_heading(std::string_view code) {
  return !is_assignment(code) && (!routine_in(code).empty() || starts_with_any(code, "PROGRAM BLOCKDATA"));
}

bool refers_to(const FortranStatement& statement, const std::string& name) {
  const std::string& code = statement.code;
  if (statement.is_format() || is_declaration(code)) return false;
  if (statement.action().substr(0, statement.action().find('(')) == "CALL" + name) return true;
  for (size_t at = 1; (at = code.find(name + "(", at)) != code.npos; ++at) {
    if (!is_name_character(code[at - 1])) return true;
  }
  return false;
}

// IBM's lengths in bytes meant one word on DEC's machine, or two.
std::string with_lengths_in_words(const std::string& code) {
  std::string text = code;
  const Words changes = split_words(
      "REAL*8=DOUBLEPRECISION REAL*4=REAL INTEGER*4=INTEGER INTEGER*2=INTEGER LOGICAL*4=LOGICAL "
      "COMPLEX*8=COMPLEX COMPLEX*16=DOUBLECOMPLEX");
  for (const std::string& change : changes) {
    const Words sides = split(change, '=');
    for (size_t at; (at = text.find(sides[0])) != text.npos;) text.replace(at, sides[0].size(), sides[1]);
  }
  return text;
}

std::optional<int64_t> extent_of(const std::string& bounds) {
  const Words ends = split(bounds, ':');
  const auto first = ends.size() > 1 ? parse_integer(ends[0]) : 1, last = parse_integer(ends.back());
  constexpr int64_t largest = 1'000'000;
  if (!first || !last || *first < -largest || *last > largest || *last < *first) return std::nullopt;
  return *last - *first + 1;
}

std::optional<int64_t> count_of_values(const Words& values) {
  int64_t count = 0;
  for (const std::string& value : values) {
    const size_t star = value.find('*');
    const std::optional<int64_t> repeats = star == value.npos ? 1 : parse_integer(value.substr(0, star));
    if (!repeats || *repeats > INT32_MAX) return std::nullopt;
    count += *repeats;
  }
  return count;
}

// A field without a width has the one of FORTRAN-20.
std::string with_widths(const std::string& code, bool as_words, bool for_input) {
  std::string text;
  for (size_t at = 0; at < code.size(); ++at) {
    const char c = code[at], before = at > 0 ? code[at - 1] : 'T';
    text += c;
    const bool stands_alone = (!is_letter(before) || before == 'P' || before == 'X') &&
                              std::string_view(",/)@$:").find(code[at + 1]) != code.npos;
    if (!stands_alone) continue;
    if (c == 'I' || c == 'O' || c == 'L') text += "15";
    if (c == 'F' || c == 'E' || c == 'G') text += for_input ? "15.0" : "15.7";
    if (c == 'D') text += for_input ? "25.0" : "25.18";
    if (c == 'A' && as_words) text += "5";
  }
  return text;
}

FortranFormat fields_of(const std::string& code) {
  FortranFormat found;
  for (const std::string& entry : arguments_of(code)) {
    std::string_view field = entry;
    const auto number = [&](int64_t otherwise) {
      return std::min<int64_t>(parse_integer(take_while(field, is_digit)).value_or(otherwise), 9999);
    };
    const int64_t repeats = number(1);
    if (is_among(field, "I F E D G")) {
      found.free_fields += repeats;
      continue;
    }
    const std::string_view kind = take_while(field, is_letter);
    const int64_t width = kind == "X" ? 1 : number(0);
    if (found.free_fields > 0 || width == 0 || !is_among(kind, "A I F E D G O L X") ||
        field.find_first_not_of(".0123456789") != field.npos)
      return {};
    found.fixed_fields += kind == "X" ? 0 : repeats;
    found.fixed_columns += repeats * width;
    found.fixed_part += (found.fixed_part.empty() ? "" : ",") + entry;
  }
  return found;
}

std::string format_without_plus(FortranStatement statement) {
  const std::string* first = statement.code.starts_with("FORMAT(@0@") ? statement.literal("@0@") : nullptr;
  if (first == nullptr || !first->starts_with('+')) return {};
  statement.literals[0].erase(0, 1);
  return statement.spelt_out(statement.code.substr(6));
}

// A new statement, for which messages name the card of `cause`.
FortranStatement statement_for(const FortranStatement& cause, std::string code) {
  return {cause.first_line, cause.first_line, cause.first_line, "", std::move(code), cause.literals, true};
}

}  // namespace

bool starts_with_any(std::string_view code, std::string_view words) {
  return take_keyword(code, words);
}

bool is_declaration(std::string_view code) {
  return !is_assignment(code) &&
         (starts_with_any(code, types) ||
          starts_with_any(
              code, "DIMENSION COMMON EQUIVALENCE EXTERNAL INTRINSIC IMPLICIT NAMELIST PARAMETER SAVE"));
}

void FortranUnit::put_declarations_first() {
  const auto first = statements_.begin() + (is_heading(statements_[0].code) ? 1 : 0);
  auto end = statements_.end();
  while (end != first && !is_declaration(end[-1].code)) --end;
  // These two may hold declarations that later ones need.
  end = std::stable_partition(first, end, [](const FortranStatement& statement) {
    return is_declaration(statement.code) || starts_with_any(statement.code, "INCLUDE@ PARAMETER");
  });
  declarations_end_ = end - statements_.begin();
}

// DEC's A(0/9) is A(0:9).
void FortranUnit::note_arrays(FortranStatement& statement) {
  std::string_view rest = statement.code;
  if (!take_keyword(rest, types) && !take_keyword(rest, "DIMENSION COMMON")) return;
  std::string code = statement.code;
  for (size_t close = 0; !rest.empty(); rest.remove_prefix(std::min(close + 1, rest.size()))) {
    const std::string name(take_while(rest, is_name_character));
    close = rest.starts_with('(') ? std::min(closing_parenthesis(rest, 0), rest.size()) : 0;
    if (close == 0 || name.empty()) continue;
    std::optional<int64_t> size = 1;
    size_t place = code.size() - rest.size() + 1;
    for (std::string& bounds : arguments_of(rest)) {
      const size_t slash = bounds.find('/');
      if (slash != bounds.npos && parse_integer(bounds.substr(0, slash)).value_or(2) <= 1)
        code[place + slash] = bounds[slash] = ':';
      place += bounds.size() + 1;
      const std::optional<int64_t> extent = extent_of(bounds);
      size = size && extent && *size <= INT32_MAX ? std::optional(*size * *extent) : std::nullopt;
    }
    array_sizes_[name] = size;
  }
  statement.set_code(code);
}

std::optional<int64_t> FortranUnit::count_of(std::string_view list) const {
  int64_t count = 0;
  for (const std::string& item : split_outside_parentheses(list, ',')) {
    const auto array = array_sizes_.find(item);
    const std::optional<int64_t> size = array != array_sizes_.end() ? array->second : 1;
    if (!size || item.starts_with('(') || (includes_ && array == array_sizes_.end())) return std::nullopt;
    count += *size;
  }
  return count;
}

// A long literal runs on into the next elements, and those that are left over are blank or zero.
void FortranUnit::rewrite_data(FortranStatement& statement, size_t word_length) const {
  Words parts = split_outside_parentheses(statement.code.substr(4), '/');
  for (size_t at = 1; at + 1 < parts.size(); at += 2) {
    const std::string& names = parts[at - 1];
    const Words given = split_outside_parentheses(parts[at], ',');
    const auto wanted = count_of(names.substr(names.starts_with(',') ? 1 : 0)),
               present = count_of_values(given);
    const bool counted = wanted && present;
    int64_t missing = counted ? *wanted - *present : 0;
    Words values;
    for (const std::string& value : given) {
      const std::string* literal = statement.literal(value);
      std::string text = literal != nullptr ? *literal : "";
      const auto runs_on = [&] {
        if (word_length == 0 || text.size() <= word_length) return false;
        return counted ? missing > 0 : word_length == characters_in_word && !has_doubles_;
      };
      const bool is_split = runs_on();
      for (; runs_on(); text.erase(0, word_length), --missing)
        values.push_back(statement.add_literal(text.substr(0, word_length)));
      values.push_back(is_split ? statement.add_literal(text) : value);
    }
    if (missing > 0)
      values.push_back(
          format("{}*{}", missing, values.back().ends_with('@') ? statement.add_literal(" ") : "0"));
    parts[at] = join(values, ",");
  }
  statement.set_code("DATA" + join(parts, "/"));
}

// Reading into a format's literal changes it, as for a title. It must come before the fields for the list.
void FortranUnit::rewrite_format(FortranStatement& statement, bool wide, bool as_words,
                                 std::vector<FortranStatement>& additions) {
  FortranFormat& facts = formats_[statement.label] = fields_of(statement.code);
  const bool for_input = input_formats_.contains(statement.label);
  const Words pieces = split(
      with_widths(statement.code, as_words, for_input && (facts.free_fields == 0 || facts.fixed_columns > 0)),
      '@');
  std::string code = pieces[0];
  Words names;
  bool leads = for_input;
  for (size_t at = 1; at + 1 < pieces.size(); at += 2) {
    const std::string word = format("@{}@", pieces[at]);
    const std::string* text = statement.literal(word);
    leads &=
        text != nullptr && pieces[at - 1].find_first_not_of("0123456789X,/", at == 1 ? 7 : 0) == code.npos;
    if (leads) {
      names.push_back(format("GALAXY_{}_{}", statement.label, at));
      additions.push_back(
          statement_for(statement, format("CHARACTER*{}{}/{}/", text->size(), names.back(), word)));
      code += format("{}A{}{}", code.ends_with('(') || code.ends_with(',') ? "" : ",", text->size(),
                     starts_with_any(pieces[at + 1], ", )") ? "" : ",");
    }
    code += (leads ? "" : word) + pieces[at + 1];
  }
  if (pieces.size() % 2 == 0) return;
  facts.texts = join(names, ",");
  facts.leaves_line_open = code.find('$') != code.npos;
  statement.set_code(code);
  facts.without_plus = format_without_plus(statement);
  // DEC's machine rounded a half away from zero, and not to the even digit.
  if (!wide || code.find('.') == code.npos) return;
  statement.set_code(code.insert(7, "RC,"));
  if (!facts.without_plus.empty()) facts.without_plus.insert(1, "RC,");
}

// The program's own routines beat the compiler's, and the library's may be passed by EXTERNAL.
void FortranUnit::declare_routines(const std::set<std::string>& own,
                                   std::vector<FortranStatement>& additions) {
  std::set<std::string> declared;
  for (FortranStatement& statement : statements_) {
    declared.insert(routine_in(statement.code));
    std::string_view rest = statement.code;
    const bool is_external = rest.starts_with("EXTERNAL");
    if (!is_declaration(rest) || !take_keyword(rest, "EXTERNAL INTRINSIC")) continue;
    Words parts;
    bool changed = false;
    for (std::string& name : split(rest, ',')) {
      // A mark before the name says that it is the program's own.
      const bool marked = std::erase_if(name, [](char c) { return c == '*' || c == '&'; }) > 0;
      const bool is_librarys = !marked && !own.contains(name) && is_among(name, library_functions);
      declared.insert(name);
      parts.push_back((is_librarys ? "INTRINSIC" : "EXTERNAL") + name);
      changed |= marked || is_librarys;
    }
    if (is_external && changed) statement.set_code(join(parts, ";"));
  }
  const auto calls = [&](const std::string& name) {
    return !has_own(name) &&
           std::any_of(statements_.begin(), statements_.end(),
                       [&](const FortranStatement& statement) { return refers_to(statement, name); });
  };
  for (const std::string& name : own) {
    if (!declared.contains(name) && calls(name))
      additions.push_back(statement_for(statements_[0], "EXTERNAL" + name));
  }
  uses_decs_ran_ = !own.contains("RAN") && !declared.contains("RAN") && calls("RAN");
}

void FortranUnit::rewrite_declarations(const FortranSetting& setting, bool has_characters) {
  const bool wide = setting.word_size == WordSize::wide;
  put_declarations_first();
  for (FortranStatement& statement : statements_) {
    const std::string& code = statement.code;
    if (is_declaration(code)) {
      if (wide) statement.set_code(with_lengths_in_words(code));
      if (routine_in(code).empty()) note_arrays(statement);
      has_doubles_ |= code.find("DOUBLEPRECISION") != code.npos;
    } else if (const auto transfer = read_transfer(statement.action())) {
      if (transfer->reads()) input_formats_.insert(transfer->format_name());
    } else if (is_assignment(code) && code.find('(') < code.find('=')) {
      assigned_functions_.insert(code.substr(0, code.find('(')));
    }
    includes_ |= code.starts_with("INCLUDE@");
  }
  std::vector<FortranStatement> additions;
  for (FortranStatement& statement : statements_) {
    if (statement.is_format()) rewrite_format(statement, wide, wide && !has_characters, additions);
    if (statement.code.starts_with("DATA") && !is_assignment(statement.code))
      rewrite_data(statement, has_characters ? 0 : wide ? characters_in_word : 4);
  }
  declare_routines(setting.own_routines, additions);
  statements_.insert(statements_.begin() + declarations_end_, additions.begin(), additions.end());
}

// A jump to the old label still runs those statements.
void FortranUnit::mend_ends_of_loops() {
  std::set<std::string> labels;
  for (const FortranStatement& statement : statements_) labels.insert(statement.label);
  int64_t unused = 99999;
  for (size_t end = 0; end < statements_.size(); ++end) {
    const std::string head = "DO" + statements_[end].label;
    if (head == "DO" || statements_[end].code.find(';') == head.npos) continue;
    while (labels.contains(std::to_string(unused))) --unused;
    FortranStatement last = statement_for(statements_[end], "CONTINUE");
    for (size_t at = 0; at < end; ++at) {
      const std::string& code = statements_[at].code;
      if (!code.starts_with(head) || is_digit(code[head.size()]) ||
          split_outside_parentheses(code, ',').size() < 2)
        continue;
      last.label = std::to_string(unused);
      statements_[at].set_code("DO" + last.label + code.substr(head.size()));
    }
    if (last.label.empty()) continue;
    labels.insert(last.label);
    statements_.insert(statements_.begin() + static_cast<ptrdiff_t>(end) + 1, last);
  }
}

void FortranUnit::declare_if_used(std::string_view name, std::string_view type) {
  const auto uses = [&](const FortranStatement& statement) { return statement.code.find(name) != name.npos; };
  if (std::any_of(statements_.begin(), statements_.end(), uses))
    statements_.insert(statements_.begin() + declarations_end_,
                       statement_for(statements_[0], format("{}{}", type, name)));
}

bool FortranUnit::has_own(const std::string& name) const {
  return array_sizes_.contains(name) || assigned_functions_.contains(name);
}

FortranFormat FortranUnit::format_at(const std::string& label) const {
  const auto found = formats_.find(label);
  return found == formats_.end() ? FortranFormat() : found->second;
}

std::vector<FortranUnit> split_into_units(const std::vector<FortranStatement>& statements) {
  std::vector<FortranUnit> units;
  for (auto first = statements.begin(), end = first; first != statements.end(); first = end) {
    while (end != statements.end() && (end++)->code != "END") continue;
    units.emplace_back(std::vector(first, end));
  }
  return units;
}

std::set<std::string> routines_named_as_the_compilers(const std::vector<FortranStatement>& statements) {
  std::set<std::string> names;
  for (const FortranStatement& statement : statements) {
    const std::string name = routine_in(statement.code);
    if (!name.empty() && (is_among(name, library_functions) || is_among(name, later_routines)))
      names.insert(name);
  }
  return names;
}

}  // namespace galaxy
