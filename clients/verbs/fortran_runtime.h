// What DEC's FORTRAN programs find around them: devices by unit number, and a few library routines. It is
// FORTRAN source, compiled at each load, as only the user's own compiler is sure to match its library.
#pragma once

#include "clients/verbs/dialects.h"

namespace galaxy {

// Translated statements read from these.
inline constexpr int terminal_unit = 9994, reread_unit = 9996;

// With `dec_file_names`, a unit that nothing has opened is FORnn.DAT, unless there is a fort.n.
std::string fortran_runtime_source(WordSize size, bool dec_file_names);
// Gives the library routines to a program that has none of its own by their names.
std::string_view fortran_runtime_linker_script();
// These lead each I/O statement through the runtime.
Words fortran_runtime_linker_options();

}  // namespace galaxy
