#include "lptspl/font_files.h"

#include <algorithm>
#include <filesystem>

#include "base/path.h"
#include "base/process.h"
#include "base/program.h"
#include "base/strings.h"

namespace galaxy {
namespace {

namespace fs = std::filesystem;

// As the XDG Base Directory Specification has them.
Words font_folders() {
  const std::string home = environment_value("HOME").value_or("/");
  Words folders = split(environment_value("XDG_DATA_DIRS").value_or(""), ':');
  folders.insert(folders.begin(), environment_value("XDG_DATA_HOME").value_or(home + "/.local/share"));
  folders.insert(folders.end(), {"/usr/local/share", "/usr/share"});
  std::erase_if(folders, [](const std::string& folder) { return !folder.starts_with('/'); });
  for (std::string& folder : folders) folder = join_path(folder, "fonts");
  return folders;
}

// The file with the earliest of `names` that any of the folders has, at any depth. Links are resolved, as a
// checkpoint knows a font by its path.
std::string search(const Words& folders, const Words& names) {
  std::string best;
  auto best_name = names.end();
  for (const std::string& folder : folders) {
    std::error_code error;
    for (fs::recursive_directory_iterator entry(folder, fs::directory_options::skip_permission_denied, error);
         !error && entry != fs::recursive_directory_iterator(); entry.increment(error)) {
      const auto name = std::find(names.begin(), best_name, entry->path().filename().string());
      if (name == best_name) continue;
      std::error_code dangling;
      const fs::path file = fs::canonical(entry->path(), dangling);
      if (dangling) continue;
      best = file.string();
      best_name = name;
    }
  }
  return best;
}

std::string standard_font(std::string_view names) {
  const std::string own = search({sibling_program("fonts")}, split_words(names));
  return own.empty() ? search(font_folders(), split_words(names)) : own;
}

}  // namespace

std::string main_font_file(const FormsConfig& forms) {
  return forms.font ? *forms.font : standard_font(GALAXY_MAIN_FONTS);
}

std::string fallback_font_file(const FormsConfig& forms) {
  return forms.fallback_font ? *forms.fallback_font : standard_font(GALAXY_FALLBACK_FONTS);
}

}  // namespace galaxy
