#include "base/path.h"

#include "base/strings.h"

namespace galaxy {
namespace {

std::string_view without_final_slashes(std::string_view path) {
  while (path.size() > 1 && path.back() == '/') path.remove_suffix(1);
  return path;
}

size_t extension_start(std::string_view name) {
  const size_t dot = name.rfind('.');
  return dot == 0 || dot == std::string_view::npos ? name.size() : dot;
}

}  // namespace

std::string join_path(std::string_view folder, std::string_view name) {
  if (folder.empty() || name.starts_with('/')) return std::string(name);
  std::string path(folder);
  if (path.back() != '/') path += '/';
  return path.append(name);
}

std::string parent_path(std::string_view path) {
  path = without_final_slashes(path);
  const size_t slash = path.rfind('/');
  if (slash == std::string_view::npos) return ".";
  return std::string(without_final_slashes(path.substr(0, slash + 1)));
}

std::string file_name(std::string_view path) {
  path = without_final_slashes(path);
  return std::string(path.substr(path.rfind('/') + 1));
}

std::string file_stem(std::string_view path) {
  const std::string name = file_name(path);
  return name.substr(0, extension_start(name));
}

std::string file_extension(std::string_view path) {
  const std::string name = file_name(path);
  return to_lower(name.substr(extension_start(name)));
}

std::string safe_file_name(std::string_view text) {
  constexpr size_t longest = 200;  // Leaves room for a number and an extension within NAME_MAX.
  std::string name(utf8_prefix(text, longest));
  for (char& c : name) {
    if (c == '/' || is_control(c)) c = '_';
  }
  if (name.empty()) return "_";
  if (name[0] == '.' || name[0] == '-') name[0] = '_';
  return name;
}

}  // namespace galaxy
