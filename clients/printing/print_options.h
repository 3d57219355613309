// What `galaxy print` means by its options and files, with or without the queue.
#pragma once

#include <string>
#include <vector>

#include "base/arguments.h"
#include "base/descriptor.h"
#include "protocol/print_order.h"

namespace galaxy {

// Those that shape the printout, for `print` and `modify`.
std::vector<Option> print_options();
PrintChanges read_print_options(const Arguments& arguments);

inline constexpr Option title_option{"title", "NAME",
                                     "the file's name on its header page, as for standard input"};

struct OpenPrintFile {
  PrintFile file;
  Descriptor content;  // A regular file, at its start. What comes from a pipe has been read into one.
};

// "-" is standard input. Throws an Error for a file that is missing, or binary outside octal mode.
OpenPrintFile open_print_file(const std::string& path, const PrintChanges& switches);

}  // namespace galaxy
