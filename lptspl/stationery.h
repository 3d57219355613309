// Where a form's cells lie on its paper, and how the paper looks. Lengths are in points.
#pragma once

#include <string>

#include "config/printers.h"

namespace galaxy {

struct Stationery {
  // `advance` is the width of the font's characters, in thousandths of its size.
  Stationery(const FormsConfig& forms, double advance);

  // The baseline of the first row of a page that has `rows` rows.
  double first_baseline(size_t rows) const;
  // PDF operators that draw the bars, holes and perforations.
  std::string drawing() const;

  const FormsConfig& forms;
  double pitch = 0;
  double font_size = 0;
  double stretch = 1;  // Horizontal, so that a low font still fills its cells.
  double left = 0;
  double top = 0;
};

}  // namespace galaxy
