// What people type who come from other queues. It works where it can, and otherwise draws the right line.
#pragma once

#include "base/arguments.h"
#include "protocol/switches.h"

namespace galaxy {

// Puts "--" where submit's words stop being its own, if the user has not. Warns of options that follow a
// script, as they stay submit's. Throws a usage Error for another queue's option, with ours.
Words with_dashes_placed(const Usage& usage, Words words);

// What to run for the words after "--", in `directory`. A guess is spoken. So is a program that is missing,
// unless the job `starts_later`.
NewCommand command_of(const Words& words, const std::string& directory, bool starts_later);

// A warning if the script has #SBATCH lines or the like, with the options that say the same here.
std::optional<std::string> unread_directives(std::string_view text, const std::string& path);

// That warning, and one if the script's interpreter is missing or is unlikely to be the one that is meant.
Words script_warnings(std::string_view text, const std::string& path, const std::string& directory);

// Whether the kernel would run it, from `directory` and with this process's PATH.
bool is_program(const std::string& name, const std::string& directory);

// The program that a shell line runs, or else "sh".
std::string name_of_line(const std::string& line);

}  // namespace galaxy
