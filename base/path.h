// Paths are byte strings, taken apart here without touching the disk.
#pragma once

#include <string>
#include <string_view>

namespace galaxy {

// `name` alone if it is absolute.
std::string join_path(std::string_view folder, std::string_view name);
// "." for a bare name.
std::string parent_path(std::string_view path);
std::string file_name(std::string_view path);
// For "a/job.CTL": "job" and ".ctl". The extension comes in lower case, or empty.
std::string file_stem(std::string_view path);
std::string file_extension(std::string_view path);
// `text` as one harmless file name: no slash, control character, or leading dot or dash.
std::string safe_file_name(std::string_view text);

}  // namespace galaxy
