#include "workers/common/units.h"

#include "base/files.h"
#include "base/path.h"
#include "base/strings.h"
#include "media/recognition.h"

namespace galaxy::workers {
namespace {

Words paths_of(const Words& texts) {
  Words paths;
  for (const std::string& text : texts) {
    for (const std::string& path : file_exists(text) ? Words{text} : split(text, ',')) {
      if (path.empty()) fail_usage("--unit has an empty path in '{}'", text);
      if (std::any_of(paths.begin(), paths.end(),
                      [&](const std::string& other) { return same_file(other, path); }))
        media::report_once('%', format("--unit lists {} twice among its reels", path));
      paths.push_back(path);
    }
  }
  return paths;
}

}  // namespace

Units::Units(const Arguments& arguments) : library_(arguments.value("library")) {
  for (const std::string& text : arguments.values("unit")) {
    const size_t equals = text.find('=');
    if (equals == 0 || equals == text.npos || equals + 1 == text.size())
      fail_usage("--unit takes NAME=PATH, not '{}'", text);
    const std::string name = to_upper(text.substr(0, equals));
    Binding* binding = find({name});
    if (binding == nullptr) binding = &bindings_.emplace_back(Binding{name});
    binding->texts.push_back(text.substr(equals + 1));
  }
}

Units::Binding* Units::find(const Words& names) {
  for (const std::string& name : names) {
    for (Binding& binding : bindings_) {
      if (binding.name == to_upper(name)) return &binding;
    }
  }
  return nullptr;
}

Words Units::bound(const Words& names) {
  Binding* binding = find(names);
  if (binding == nullptr) return {};
  binding->used = true;
  return paths_of(binding->texts);
}

std::optional<std::string> Units::single(const Words& names) {
  Binding* binding = find(names);
  if (binding == nullptr) return std::nullopt;
  binding->used = true;
  if (binding->texts.size() > 1) fail_usage("--unit {} takes one path", binding->name);
  return binding->texts[0];
}

void Units::warn_of_unused() const {
  for (const Binding& binding : bindings_) {
    if (!binding.used) warn("--unit {} is not used by these cards", binding.name);
  }
}

std::optional<std::string> Units::find_volume(std::string_view volume) const {
  if (!library_ || volume.empty()) return std::nullopt;
  const std::string wanted = to_upper(safe_file_name(volume));
  Words found;
  for (const std::string& name : list_folder(*library_)) {
    if (to_upper(name) == wanted || to_upper(file_stem(media::without_compression_suffix(name))) == wanted)
      found.push_back(name);
  }
  if (found.size() > 1) fail("volume {} could be any of {} in {}", volume, join(found, ", "), *library_);
  return found.empty() ? std::nullopt : std::optional(join_path(*library_, found[0]));
}

std::string Units::volume_path(std::string_view volume, std::string_view extension) const {
  if (const auto path = find_volume(volume)) return *path;
  make_folders(*library_);
  return join_path(*library_, safe_file_name(volume).append(extension));
}

std::string Units::advice(std::string_view unit, std::string_view volume) const {
  if (library_ && !volume.empty())
    return format("the library {} has no volume {} for {}", *library_, volume, unit);
  return format("{} has no file; bind one with --unit {}=PATH", unit, unit);
}

}  // namespace galaxy::workers
