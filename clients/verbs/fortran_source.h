// FORTRAN in card columns, as statements that can be rewritten and put back on cards.
#pragma once

#include <optional>
#include <utility>

#include "base/program.h"

namespace galaxy {

struct FortranStatement {
  // Lines, counted from 0: of the comments before it, of its first card, and the one after its last.
  size_t comment_line = 0, first_line = 0, end_line = 0;
  std::string label;
  // In upper case, without blanks or comments. @3@ stands for literals[3], which was quoted or Hollerith.
  std::string code;
  Words literals;
  // `code` no longer says what the cards do. Reading already rewrites an octal constant, a record number
  // after an apostrophe, and the operators that only DEC has.
  bool rewritten = false;

  void set_code(std::string text) { rewritten |= std::exchange(code, std::move(text)) != code; }
  bool is_format() const;
  // What a logical IF governs, or else all of `code`.
  std::string_view action() const;
  // Whether it has an integer that needs more than 32 bits.
  bool has_large_number() const;
  // Null unless `word` is just a literal's @n@.
  const std::string* literal(std::string_view word) const;
  // Returns the new literal's @n@.
  std::string add_literal(std::string text);
  // A `part` of the code with its literals: quoted, or Hollerith where a ` stands before one.
  std::string spelt_out(std::string_view part) const;
  // On cards again. What follows a semicolon starts a new one.
  Words lines() const;
};

// `lines` lose DEC's own comment cards, which start with $ or /.
std::vector<FortranStatement> read_fortran(Words& lines);

// A statement that reads or writes, in any of its forms.
struct FortranTransfer {
  std::string verb;  // As written: READ, WRITE, PRINT, TYPE, ACCEPT, REREAD, PUNCH, ENCODE or DECODE.
  Words control;     // What is in its parentheses. A form without them has "*" and its format.
  std::string list;

  bool reads() const { return verb.ends_with("READ") || verb == "ACCEPT" || verb == "DECODE"; }
  // Empty if the transfer is unformatted.
  std::string format_name() const;
  bool operator==(const FortranTransfer&) const = default;
};
std::optional<FortranTransfer> read_transfer(std::string_view action);

// Where the statement that a logical IF governs begins, or 0.
size_t start_of_action(std::string_view code);
bool is_assignment(std::string_view code);
// What is in the first parentheses, split at its commas.
Words arguments_of(std::string_view code);
// The place of the parenthesis that closes the one at `open`, or npos.
size_t closing_parenthesis(std::string_view code, size_t open);
// Split at each `separator` that is outside parentheses.
Words split_outside_parentheses(std::string_view code, char separator);

}  // namespace galaxy
