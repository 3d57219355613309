// Columns of text for people. Cells may hold anything: control characters are shown as text.
#pragma once

#include "base/program.h"

namespace galaxy {

class Table {
 public:
  // A heading that begins with '>' has its column set to the right.
  explicit Table(Words headings);
  void add(const Words& cells);
  // Colours a cell of the latest row, by a number of ECMA-48 such as "31" for red.
  void paint(size_t column, std::string_view colour);
  bool empty() const { return rows_.size() == 1; }
  // Within `width`, unless that is 0: wide columns are cut, and the last one wraps.
  std::string text(size_t width) const;
  // The same for the headings and each row. Unless it may `wrap`, the last column is cut too.
  Words lines(size_t width, bool wrap = false) const;

 private:
  struct Colour {
    size_t column = 0;
    std::string_view code;
  };
  std::vector<size_t> widths_within(size_t width) const;

  std::vector<Colour> colours_;
  std::vector<Words> rows_;
  std::vector<bool> to_right_;
};

// As much of printable text as fits `width` columns.
std::string cut_to(std::string_view text, size_t width);

// A job's terminal is a log, and so is none.
bool is_users_terminal(int descriptor);
// 0 if it is no terminal and $COLUMNS is unset.
size_t terminal_width(int descriptor = 1);

}  // namespace galaxy
