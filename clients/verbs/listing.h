// The listings that COMPILE makes for a compiler that has none of its own.
#pragma once

#include <string>
#include <string_view>

namespace galaxy {

std::string numbered_lines(std::string_view source);
// Each name in the source, with the lines on which it appears.
std::string cross_reference(std::string_view source);

}  // namespace galaxy
