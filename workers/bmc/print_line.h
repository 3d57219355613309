// Print line images: text, with the printer's controls among it and a slew at its end.
#pragma once

#include <optional>
#include <string>

#include "workers/bmc/words.h"

namespace galaxy::workers::bmc {

inline constexpr int standard_page_lines = 60;

struct PrintLine {
  std::string text;
  int lines = 1;               // To advance after printing; 0 overprints.
  std::optional<int> channel;  // To skip to instead.

  bool slews_to_top() const { return channel == 0; }
};

// Obeys the controls of an edited record.
PrintLine read_print_line(const Record& record);
// The characters of an unedited record, without trailing blanks.
std::string plain_text(const Record& record);
// Sets `exact` to false if BCD lacks one of the characters.
Record write_print_line(const PrintLine& line, bool ascii, std::string& storage, bool& exact);

// File and Record Control puts PAGE in word 18 of a heading, and the number in word 19.
PrintLine page_heading(uint64_t page);
std::optional<int64_t> page_number_of(const Record& record, const PrintLine& line);

}  // namespace galaxy::workers::bmc
