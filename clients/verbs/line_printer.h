// The spooled line printer of a running program.
//
// What the program prints goes to files named spooled-PROCESS-PROGRAM.KIND in the job's private folder, which
// are queued when it ends. If it is killed with the job, the runner has them queued.
#pragma once

#include "base/program.h"

namespace galaxy {

// A program that has this text in it uses that printer. The variable's value is, for FORTRAN's number 0, the
// start of a path that the unit's number completes; for COBOL's files, from 1 on, a pipe. Their names go on
// with _ and the lines of a page, or 0 if the program turns its own pages.
std::string printer_variable(size_t number);
inline constexpr size_t most_cobol_printers = 9;

// Runs the program, and ends as it does.
[[noreturn]] void run_with_printer(const Words& command);
// Queues the spooled files in `folder` whose names start with `start`. Returns false if one is not printed.
bool print_spooled(const std::string& folder, const std::string& start = "spooled-");

// GnuCOBOL's report writer fills each page with blank lines, and counts on paper of just that length.
std::string with_form_feeds(std::string_view text, int64_t page_limit);
// Whether FORTRAN's output is meant for paper: it moves the paper, or is too wide for the log.
bool is_report(std::string_view output);

}  // namespace galaxy
