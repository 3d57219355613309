// This machine among others, and the file systems that it may share with them.
#pragma once

#include <string>

#include "base/error.h"

namespace galaxy {

std::string host_name();

// Whether the file system of `path` is of a kind that only this machine writes. One that is not known to be,
// such as any through FUSE, counts as shared.
bool is_on_local_file_system(const std::string& path);
// NFS remembers for up to a minute which file a name led to, or that there was none. This has it ask again.
void refresh_folder(const std::string& path);
// The same for the size of an open file, which other shared file systems remember even when it is opened
// anew.
void refresh_file(int descriptor);

// The error's message, and the setting of an NFS export or a systemd unit that has probably caused it, if
// any.
std::string with_likely_setting(const SystemError& error);

}  // namespace galaxy
