// Columns of text for people. Cells may hold anything: control characters are shown as text.
#pragma once

#include "base/program.h"

namespace galaxy {

class Table {
 public:
  // A heading that begins with '>' has its column set to the right.
  explicit Table(Words headings);
  void add(const Words& cells);
  bool empty() const { return rows_.size() == 1; }
  // Within `width`, unless that is 0: wide columns are cut, and the last one wraps.
  std::string text(size_t width) const;

 private:
  std::vector<Words> rows_;
  std::vector<bool> to_right_;
};

// Of standard output, or 0 if it is no terminal and $COLUMNS is unset.
size_t terminal_width();

}  // namespace galaxy
