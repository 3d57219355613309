// Whole files and folders.
#pragma once

#include <sys/stat.h>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/time.h"

namespace galaxy {

inline constexpr size_t default_read_limit = size_t{64} << 20;

std::string read_file(const std::string& path, size_t limit = default_read_limit);
// Nothing if the file cannot be opened or read, as when a process under /proc has gone.
std::optional<std::string> try_read_file(const std::string& path, size_t limit = default_read_limit);
// Neither atomic nor synced.
void write_file(const std::string& path, std::string_view content, mode_t mode = 0666);
// After a power cut the file has its old content or its new one.
void write_file_durably(const std::string& path, std::string_view content, mode_t mode = 0666);

// Follows links.
std::optional<struct stat> file_status(const std::string& path);
// Of a link itself.
std::optional<struct stat> link_status(const std::string& path);
Time modified_time(const struct stat& status);
bool file_exists(const std::string& path);
bool is_folder(const std::string& path);
// Whether both paths exist and lead to one file.
bool same_file(const std::string& first, const std::string& second);
std::optional<std::string> read_link(const std::string& path);

std::string current_folder();
// Puts the current folder before a relative path. Links are not resolved.
std::string absolute_path(std::string_view path);

// The path without links, dots or doubled slashes. As it is given, if that cannot be found out.
std::string real_path(const std::string& path);

// Makes the missing folders of `path`, and syncs their entries.
void make_folders(const std::string& path, mode_t mode = 0777);
// Has a folder of this user's be there and usable, whatever was done to it. Anything else that has its name
// is renamed.
void mend_folder(const std::string& path);
void sync_folder(const std::string& path);
// Sorted names, without "." and "..". None if the folder does not exist.
std::vector<std::string> list_folder(const std::string& path);
// Removes a file or a whole folder, following no link. Returns whether it is gone.
bool remove_tree(const std::string& path);

}  // namespace galaxy
