// The paper's motion, under DEC's standard vertical format.
#pragma once

#include <deque>

#include "config/printers.h"
#include "lptspl/page.h"

namespace galaxy {

class Carriage {
 public:
  // With `suppress`, every motion is one line, and none follows a blank line.
  Carriage(const FormsConfig& forms, bool suppress);

  // Prints a character, and moves past it.
  void print(char32_t character);
  // Obeys `code` if it is BS, TAB, CR, LF, VT, FF, DLE or DC1 to DC4. A line feed moves `spacing` lines.
  bool obey(char32_t code, size_t spacing = 1);
  // Ends the last page. Blank pages before it stay, and blank ones at the end do not.
  void finish();

  bool has_page() const { return !finished_.empty(); }
  Page take_page();

 private:
  struct Finished {
    size_t blank_pages_before = 0;
    Page page;
  };

  void return_carriage();
  void move_to(size_t row, size_t page_break);
  void move_to_stop(size_t interval);
  void feed_form();
  void eject();

  const FormsConfig& forms_;
  bool suppress_;
  Page page_;
  size_t row_ = 0;
  size_t column_ = 0;
  // A wrapped line covers these rows. Overprinting starts again at the first, and motion at the last.
  size_t first_row_ = 0;
  size_t last_row_ = 0;
  size_t blank_pages_ = 0;
  std::deque<Finished> finished_;
};

}  // namespace galaxy
