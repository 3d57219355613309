// How the log shows a line of the control file that is not obeyed. Nothing then tells whether it was meant
// for a password prompt, so one that might have been is left out.
#pragma once

#include "batcon/transcript.h"

namespace galaxy {

enum class Passing {
  unwanted,  // Its program has run, or its test has failed.
  skipped    // In the search for a label, so nothing is known of its program.
};

// The statement at `place`, with its object if it is an @IF.
std::string shown_if_passed(const ControlFile& file, size_t place, Passing passing, const Transcript& log);

// Whether this line of data is long enough for a password, and the same as one that the log has hidden.
bool repeats_password(const Statement& statement, const Transcript& log);

}  // namespace galaxy
