// Turns one file into pages, under its /FILE, /MODE, /SPACING and /REPORT switches, in flat memory.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/text_reader.h"
#include "lptspl/carriage.h"
#include "protocol/print_order.h"

namespace galaxy {

class Paginator {
 public:
  // Reads on from where `descriptor` stands. All three must outlive the Paginator.
  Paginator(int descriptor, const PrintFile& file, const FormsConfig& forms);

  Paginator(const Paginator&) = delete;
  Paginator& operator=(const Paginator&) = delete;

  // Gives the next page, or returns false. Throws Error if the file cannot be read.
  bool next(Page& page);

 private:
  bool next_text_line();
  bool read_line();
  bool read_octal_line();
  void obey_column_one();
  void print(char32_t character);

  int descriptor_;
  const PrintFile& file_;
  FormsConfig forms_;  // With as many lines to the page as this file needs.
  bool fortran_;
  std::optional<TextReader> text_;  // None in octal mode.
  Carriage carriage_;
  std::string line_;
  std::deque<std::string> ahead_;  // Lines read to see whether a Ctrl-Z was the last thing in the file.
  std::string_view rest_;          // Of line_, still to print.
  int64_t lines_read_ = 0;
  std::string octal_bytes_;
  size_t octal_position_ = 0;
  bool ended_ = false;
};

}  // namespace galaxy
