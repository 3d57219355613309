// Reading a pattern. The syntax is that of `grep -E`, with Perl's \d, \s, \w, \b and (?:...).
#pragma once

#include "batcon/pattern.h"

namespace galaxy {

// The last step is the match. Throws Error with the cause.
std::vector<Search::Step> compile(const Pattern& pattern);

// Removes the first character of `text`. A byte that is not UTF-8 counts as one.
char32_t take_character(std::string_view& text);

}  // namespace galaxy
