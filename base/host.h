// This machine among others, and the file systems that it may share with them.
#pragma once

#include <string>

namespace galaxy {

std::string host_name();
// What tells this machine from another when its name changes. Empty if it has none.
std::string machine_id();

// Whether the file system of `path` is of a kind that only this machine writes. One that is not known to be,
// such as any through FUSE, counts as shared.
bool is_on_local_file_system(const std::string& path);

}  // namespace galaxy
