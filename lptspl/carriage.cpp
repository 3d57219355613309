#include "lptspl/carriage.h"

#include <algorithm>
#include <utility>

namespace galaxy {
namespace {

constexpr size_t tab_interval = 8;
constexpr char32_t dle = 0x10;
constexpr char32_t dc1 = 0x11;
constexpr char32_t dc2 = 0x12;
constexpr char32_t dc3 = 0x13;
constexpr char32_t dc4 = 0x14;

// The lines between the stops of a vertical format code, or 0 for any other character.
size_t stop_interval(char32_t code, size_t lines) {
  switch (code) {
    case dle:
      return (lines + 1) / 2;
    case U'\v':
      return (lines + 2) / 3;
    case dc4:
      return (lines + 5) / 6;
    case dc1:
      return 2;
    case dc2:
      return 3;
    default:
      return 0;
  }
}

}  // namespace

Carriage::Carriage(const FormsConfig& forms, bool suppress) : forms_(forms), suppress_(suppress) {}

void Carriage::print(char32_t character) {
  // Blanks leave no mark, so those that pad a record past the margin start no new line.
  if (character == U' ') {
    ++column_;
    return;
  }
  const size_t width = forms_.width;
  const size_t cells = cells_of(character);
  if (cells == 0) {
    if (column_ > 0 && column_ <= width) page_.strike(row_, column_ - 1, character);
    return;
  }
  while (forms_.wrap && column_ + cells > width) {
    column_ -= std::min(column_, width);
    if (++row_ >= static_cast<size_t>(forms_.lines)) eject();
    last_row_ = std::max(last_row_, row_);
  }
  if (column_ + cells <= width) {
    page_.strike(row_, column_, character);
    if (cells == 2) page_.strike(row_, column_ + 1, covered_cell);
  }
  column_ += cells;
}

bool Carriage::obey(char32_t code, size_t spacing) {
  const size_t interval = stop_interval(code, forms_.lines);
  if (code == U'\t') {
    column_ += tab_interval - column_ % tab_interval;
  } else if (code == U'\b') {
    if (column_ > 0) --column_;
  } else if (code == U'\r') {
    return_carriage();
  } else if (code != U'\n' && code != U'\f' && code != dc3 && interval == 0) {
    return false;
  } else if (suppress_) {
    move_to(page_.rows.size(), forms_.lines);
  } else if (code == U'\n') {
    move_to(last_row_ + spacing, forms_.lines);
  } else if (code == dc3) {
    move_to(last_row_ + 1, forms_.length);
  } else if (code == U'\f') {
    feed_form();
  } else {
    move_to_stop(interval);
  }
  return true;
}

void Carriage::return_carriage() {
  row_ = first_row_;
  column_ = 0;
}

void Carriage::move_to(size_t row, size_t page_break) {
  column_ = 0;
  if (row < page_break) {
    row_ = first_row_ = last_row_ = row;
  } else {
    eject();
  }
}

void Carriage::move_to_stop(size_t interval) {
  move_to((last_row_ / interval + 1) * interval, forms_.lines);
}

// A page with nothing on it is used again, so a form feed never makes a blank one.
void Carriage::feed_form() {
  if (!page_.rows.empty()) eject();
  move_to(0, forms_.lines);
}

void Carriage::eject() {
  if (page_.rows.empty()) {
    ++blank_pages_;
  } else {
    finished_.push_back({std::exchange(blank_pages_, 0), std::exchange(page_, {})});
  }
  row_ = first_row_ = last_row_ = 0;
}

void Carriage::finish() {
  eject();
}

Page Carriage::take_page() {
  if (finished_.front().blank_pages_before > 0) {
    --finished_.front().blank_pages_before;
    return {};
  }
  Page page = std::move(finished_.front().page);
  finished_.pop_front();
  return page;
}

}  // namespace galaxy
