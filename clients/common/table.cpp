#include "clients/common/table.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <clocale>
#include <cwchar>
#include <numeric>

#include "base/process.h"
#include "base/strings.h"

namespace galaxy {
namespace {

// Takes as much of `text` as fits `most` columns, and says how many that is.
std::pair<std::string_view, size_t> take_columns(std::string_view& text, size_t most) {
  size_t bytes = 0, columns = 0;
  while (bytes < text.size()) {
    size_t length = 1, width = 1;
    if ((text[bytes] & 0x80) != 0) {
      [[maybe_unused]] static const char* const locale = std::setlocale(LC_CTYPE, "C.UTF-8");
      length = std::max<size_t>(1, utf8_length(text.substr(bytes)));
      wchar_t character = L'?';
      std::mbrtowc(&character, &text[bytes], length, nullptr);
      width = std::abs(wcwidth(character));
    }
    if (columns + width > most) break;
    bytes += length;
    columns += width;
  }
  const std::string_view taken = text.substr(0, bytes);
  text.remove_prefix(bytes);
  return {taken, columns};
}

size_t width_of(std::string_view text) {
  return take_columns(text, SIZE_MAX).second;
}

std::string fitted(std::string_view cell, size_t width, bool to_right) {
  const bool cut = width_of(cell) > width;
  const auto [kept, columns] = take_columns(cell, cut ? width - 1 : width);
  const std::string padding(width - columns - (cut ? 1 : 0), ' ');
  const std::string shown = std::string(kept) + (cut ? "~" : "");
  return to_right ? padding + shown : shown + padding;
}

std::string wrapped(std::string_view cell, size_t width, size_t indent) {
  std::string lines;
  while (width_of(cell) > width) {
    std::string_view rest = cell, line = take_columns(rest, width + 1).first;
    const size_t space = line.rfind(' ');
    line = space == 0 || space == line.npos ? take_columns(rest = cell, width).first : line.substr(0, space);
    cell = trim_left(cell.substr(line.size()));
    lines.append(line).append("\n").append(indent, ' ');
  }
  return lines.append(cell);
}

}  // namespace

Table::Table(Words headings) {
  for (std::string& heading : headings) {
    to_right_.push_back(heading.starts_with('>'));
    heading.erase(0, to_right_.back() ? 1 : 0);
  }
  rows_.push_back(std::move(headings));
}

void Table::add(const Words& cells) {
  Words& row = rows_.emplace_back();
  for (const std::string& cell : cells) row.push_back(printable(cell));
  row.resize(to_right_.size());
}

void Table::paint(size_t column, std::string_view colour) {
  colours_.resize(rows_.size());
  colours_.back() = {column, colour};
}

std::vector<size_t> Table::widths_within(size_t width) const {
  const size_t last = to_right_.size() - 1;
  std::vector<size_t> widths(last + 1);
  for (const Words& row : rows_) {
    for (size_t column = 0; column <= last; ++column)
      widths[column] = std::max(widths[column], width_of(row[column]));
  }
  if (width == 0) return widths;
  const auto indent = [&] { return std::accumulate(widths.begin(), widths.end() - 1, 2 * last); };
  for (size_t& each : widths) each = std::min(each, width);
  // Figures are not cut, and short words only where the last column would otherwise be of no use.
  const auto make_room = [&](size_t wanted, size_t narrowest) {
    while (indent() + std::min({widths[last], width / 3, wanted}) > width) {
      size_t* widest = &narrowest;
      for (size_t column = 0; column < last; ++column) {
        if (!to_right_[column] && widths[column] > *widest) widest = &widths[column];
      }
      if (widest == &narrowest) break;
      --*widest;
    }
  };
  make_room(width, 10);
  make_room(8, 4);
  widths[last] = std::min(widths[last], std::max<size_t>(width - std::min(width, indent()), 4));
  return widths;
}

Words Table::lines(size_t width, bool wrap) const {
  const std::vector<size_t> widths = widths_within(width);
  const size_t last = widths.size() - 1;
  const size_t indent = std::accumulate(widths.begin(), widths.end() - 1, 2 * last);
  Words lines;
  for (const Words& row : rows_) {
    const Colour colour = lines.size() < colours_.size() ? colours_[lines.size()] : Colour();
    std::string line;
    for (size_t column = 0; column < last; ++column) {
      const std::string cell = fitted(row[column], widths[column], to_right_[column]);
      line +=
          (column == colour.column && !colour.code.empty() ? format("\x1b[{}m{}\x1b[39m", colour.code, cell)
                                                           : cell) +
          "  ";
    }
    line += wrap && !to_right_[last] ? wrapped(row[last], widths[last], indent)
                                     : fitted(row[last], widths[last], to_right_[last]);
    lines.emplace_back(trim_right(line));
  }
  return lines;
}

std::string Table::text(size_t width) const {
  return join(lines(width, true), "\n") + "\n";
}

std::string cut_to(std::string_view text, size_t width) {
  return std::string(take_columns(text, width).first);
}

bool is_users_terminal(int descriptor) {
  return isatty(descriptor) != 0 && getenv("GALAXY_JOB_ID") == nullptr;
}

size_t terminal_width(int descriptor) {
  if (winsize size{}; ioctl(descriptor, TIOCGWINSZ, &size) == 0 && size.ws_col > 0) return size.ws_col;
  return std::clamp<int64_t>(parse_integer(environment_value("COLUMNS").value_or("")).value_or(0), 0, 10'000);
}

}  // namespace galaxy
