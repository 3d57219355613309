// Where the fonts of some forms are: as configured, or else the standard ones. Those are looked for in fonts/
// beside the programs, where the build puts what it found, and then in the user's and the system's folders.
#pragma once

#include <string>

#include "config/printers.h"

namespace galaxy {

// Each is empty if there is none.
std::string main_font_file(const FormsConfig& forms);
std::string fallback_font_file(const FormsConfig& forms);

}  // namespace galaxy
