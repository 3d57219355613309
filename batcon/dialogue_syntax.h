// The arguments of @AWAIT, @ANSWER, @SECRET, and an @IF that tests output. Each throws Error with the cause.
#pragma once

#include "batcon/control_file.h"

namespace galaxy {

void read_await(std::string_view rest, Statement& statement);

// Whether what follows IF starts a test of output, and not of errors.
bool starts_output_test(std::string_view rest);
// Removes the test, with its parentheses, from `rest`.
void take_output_test(std::string_view& rest, Statement& statement);

// The words of an answer as one word of bash. Quotes and expansions keep their meaning, and blanks and
// operators outside them become plain characters.
std::string as_one_shell_word(std::string_view words);

}  // namespace galaxy
