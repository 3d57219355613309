// A worker's terminal: progress for a user, and halts for whoever operates it.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "base/program.h"

namespace galaxy::workers {

// Progress is the share of the expected bytes that has been read. It shows after a second, on a terminal, and
// never in a job.
void expect_progress(uint64_t bytes);
void make_progress(size_t bytes);
void clear_progress();

// A line of a listing. One that BATCON would take for an error or a question is moved right by a blank.
void print_line(std::string_view line);

// For when standard output carries the data.
void report_on_standard_error(bool wanted);

// Whether standard input is a terminal, as it is for a user and in a control file.
bool can_ask();
// Writes `question` as a line that starts with '$', which @OPERATOR sends to the operator, and reads a line.
// With nobody to answer it throws an Error that names `option`, which answers ahead.
std::string ask(std::string_view question, std::string_view option);
// The same until the answer is one of `choices`, or the start of one. Returns that choice.
std::string ask_choice(std::string_view question, const Words& choices, std::string_view option);

}  // namespace galaxy::workers
