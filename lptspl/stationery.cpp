#include "lptspl/stationery.h"

#include <algorithm>

namespace galaxy {
namespace {

constexpr double inch = 72;
constexpr double tractor_strip = inch / 2;
constexpr int rows_per_bar = 3;

// The blank rows above the first line. The fold's skip is shared between the top and the bottom.
int top_skip(const FormsConfig& forms) {
  return (forms.length - forms.lines) / 2;
}

std::string circle(double x, double y, double radius) {
  // The distance of the control points that make a Bezier curve a quarter circle.
  const double k = radius * 0.5523;
  return format(
      "{2:.2f} {1:.2f} m {2:.2f} {8:.2f} {6:.2f} {4:.2f} {0:.2f} {4:.2f} c "
      "{7:.2f} {4:.2f} {3:.2f} {8:.2f} {3:.2f} {1:.2f} c {3:.2f} {9:.2f} {7:.2f} {5:.2f} {0:.2f} {5:.2f} c "
      "{6:.2f} {5:.2f} {2:.2f} {9:.2f} {2:.2f} {1:.2f} c b\n",
      x, y, x + radius, x - radius, y + radius, y - radius, x + k, x - k, y + k, y - k);
}

std::string bars(const Stationery& paper) {
  const FormsConfig& forms = paper.forms;
  const double x = paper.left - inch / 8;
  const double width = forms.paper_width - 2 * x;
  const double top = paper.top - top_skip(forms) * paper.pitch;
  std::string drawing = "0.87 0.95 0.87 rg\n";
  for (int row = 0; row < forms.lines; row += 2 * rows_per_bar) {
    const double height = std::min(rows_per_bar, forms.lines - row) * paper.pitch;
    drawing += format("{:.2f} {:.2f} {:.2f} {:.2f} re f\n", x, top - row * paper.pitch, width, -height);
  }
  return drawing + format("0.62 0.80 0.64 RG 0.5 w {:.2f} {:.2f} {:.2f} {:.2f} re S\n", x, top, width,
                          -forms.lines * paper.pitch);
}

std::string tractor_strips(const FormsConfig& forms) {
  std::string drawing = "0.84 g 0.66 G 0.5 w\n";
  for (int hole = 0; hole < static_cast<int>(forms.paper_height / (inch / 2)); ++hole) {
    const double y = forms.paper_height - inch / 4 - hole * inch / 2;
    for (const double x : {tractor_strip / 2, forms.paper_width - tractor_strip / 2}) {
      drawing += circle(x, y, inch * 5 / 64);
    }
  }
  drawing += "0.75 G [1.5 2.5] 0 d\n";
  for (const double x : {tractor_strip, forms.paper_width - tractor_strip}) {
    drawing += format("{0:.2f} 0 m {0:.2f} {1:.2f} l S\n", x, forms.paper_height);
  }
  return drawing;
}

}  // namespace

Stationery::Stationery(const FormsConfig& paper, double advance) : forms(paper) {
  // Fanfold can be printed up to the fold, but a sheet printer cannot reach the edge.
  const double edge = forms.holes ? 0 : inch / 4;
  const double side = forms.holes ? tractor_strip + inch / 3 : inch * 5 / 8;
  pitch = (forms.paper_height - 2 * edge) / forms.length;
  top = forms.paper_height - edge;
  const double size_that_fills = (forms.paper_width - 2 * side) / forms.width / (advance / 1000);
  font_size = std::min(size_that_fills, pitch * 0.93);
  stretch = std::min(size_that_fills / font_size, 1.12);
  left = (forms.paper_width - forms.width * font_size * stretch * advance / 1000) / 2;
}

double Stationery::first_baseline(size_t rows) const {
  // A page that DC3 has run on to its last lines starts at the fold.
  const int skip = static_cast<int>(rows) + top_skip(forms) <= forms.length ? top_skip(forms) : 0;
  return top - (skip + 0.5) * pitch - 0.3 * font_size;
}

std::string Stationery::drawing() const {
  return (forms.green_bar ? bars(*this) : "") + (forms.holes ? tractor_strips(forms) : "");
}

}  // namespace galaxy
