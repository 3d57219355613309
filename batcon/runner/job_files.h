// The files of one attempt: its private folder in the spool, and those that its deck's cards name.
#pragma once

#include "batcon/runner/supervisor.h"
#include "batcon/transcript.h"

namespace galaxy {

std::string job_files_folder(const std::string& journal_stem);

// Writes out the files of a deck's job. Where a later deck has made a file of the same name, that one is set
// aside until the job ends.
void lay_out_deck_files(const Supervisor& supervisor, Transcript& log);
// Prints what a program that was killed had written to the line printer.
void print_spooled_files(const Supervisor& supervisor, Transcript& log);
// The copy of the control file that SPRINT wrote goes, unless the log is to be preserved.
void remove_deck_control_file(const Supervisor& supervisor);
// Removes the private folder, and puts back what was set aside. Returns what the user must be told, if
// anything.
std::string clear_job_files(const std::string& journal_stem, const Request& request);

}  // namespace galaxy
