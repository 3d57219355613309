// FORTRAN in card columns, as statements that can be rewritten and put back on cards.
#pragma once

#include "base/program.h"

namespace galaxy {

struct FortranStatement {
  size_t first_line = 0, end_line = 0;  // Its lines, counted from 0, up to the next statement's.
  std::string label;
  // In upper case, without blanks or comments. @3@ stands for literals[3], which was quoted or Hollerith.
  std::string code;
  Words literals;
  // It had an octal constant, a record number after an apostrophe, or an operator that only DEC has. These
  // are already rewritten in `code`.
  bool respelt = false;
  bool has_large_number = false;  // One that needs more than 32 bits.

  // Null unless `word` is just a literal's @n@.
  const std::string* literal(std::string_view word) const;
  // Returns the new literal's @n@.
  std::string add_literal(std::string text);
  // On cards again. A literal is quoted, or Hollerith if a ` stands before it.
  Words lines() const;
};

// `lines` lose DEC's own comment cards, which start with $ or /.
std::vector<FortranStatement> read_fortran(Words& lines);

// The place of the parenthesis that closes the one at `open`, or npos.
size_t closing_parenthesis(std::string_view code, size_t open);
// Split at each `separator` that is outside parentheses.
Words split_outside_parentheses(std::string_view code, char separator);

}  // namespace galaxy
