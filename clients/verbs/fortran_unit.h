// One FORTRAN program unit, and the rewriting that needs its declarations, formats or labels.
#pragma once

#include <map>

#include "clients/verbs/dialects.h"
#include "clients/verbs/fortran_source.h"

namespace galaxy {

inline constexpr size_t characters_in_word = 5;

// What the statements that use a FORMAT must know of it.
struct FortranFormat {
  // In (A5,2X,2I), two fields read numbers in free form, after a fixed part of one field and seven columns.
  int64_t free_fields = 0, fixed_fields = 0, fixed_columns = 0;
  std::string fixed_part;
  // The variables that hold its literals, if it is read into. Each use of it must list them first.
  std::string texts;
  bool leaves_line_open = false;  // By a $.
  std::string without_plus;       // If its carriage control is +, the format without that.
};

class FortranUnit {
 public:
  explicit FortranUnit(std::vector<FortranStatement> statements) : statements_(std::move(statements)) {}

  std::vector<FortranStatement>& statements() { return statements_; }

  // Gives declarations, DATA and FORMAT the order and the form that gfortran wants. With `has_characters`,
  // literals are text, and not the contents of numbers.
  void rewrite_declarations(const FortranSetting& setting, bool has_characters);
  // A loop that ends on what has become several statements gets a CONTINUE after them.
  void mend_ends_of_loops();

  // The rest are of use only once the declarations are rewritten.

  void declare_if_used(std::string_view name, std::string_view type);
  // Whether it calls RAN, and has none of its own.
  bool uses_decs_ran() const { return uses_decs_ran_; }
  // The number of values in a list of variables, if the declarations tell.
  std::optional<int64_t> count_of(std::string_view list) const;
  FortranFormat format_at(const std::string& label) const;

 private:
  // Whether it is an array or a statement function here.
  bool has_own(const std::string& name) const;
  void put_declarations_first();
  void note_arrays(FortranStatement& statement);
  void rewrite_data(FortranStatement& statement, size_t word_length) const;
  void rewrite_format(FortranStatement& statement, bool wide, bool as_words,
                      std::vector<FortranStatement>& additions);
  void declare_routines(const std::set<std::string>& own, std::vector<FortranStatement>& additions);

  std::vector<FortranStatement> statements_;
  ptrdiff_t declarations_end_ = 0;
  bool has_doubles_ = false, includes_ = false, uses_decs_ran_ = false;
  std::map<std::string, std::optional<int64_t>> array_sizes_;
  std::set<std::string> assigned_functions_;  // Statement functions, and arrays whose elements are set.
  std::set<std::string> input_formats_;
  std::map<std::string, FortranFormat> formats_;
};

std::vector<FortranUnit> split_into_units(const std::vector<FortranStatement>& statements);
// The routines that are defined here, and that the compiler would pass over for its own.
std::set<std::string> routines_named_as_the_compilers(const std::vector<FortranStatement>& statements);
bool is_declaration(std::string_view code);
// Whether `code` starts with one of the `words`, which blanks part.
bool starts_with_any(std::string_view code, std::string_view words);

}  // namespace galaxy
