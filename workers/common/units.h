// Devices are files, bound by --unit NAME=PATH or found in a tape library.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/arguments.h"

namespace galaxy::workers {

inline constexpr Option cards_option{
    "cards", "FILE", "Take the manual's control cards from FILE, or from standard input for -"};
inline constexpr Option library_option{"library", "DIR",
                                       "Find and create unbound volumes here, by name or serial"};

class Units {
 public:
  explicit Units(const Arguments& arguments);

  // The paths bound to the first of `names` that has any: a list with commas, or --unit given again.
  Words bound(const Words& names);
  // The same, for a unit that takes no list.
  std::optional<std::string> single(const Words& names);
  // Warns of each unit that nobody asked for.
  void warn_of_unused() const;

  bool has_library() const { return library_.has_value(); }
  // The library's file with this name, in any case and with any extension.
  std::optional<std::string> find_volume(std::string_view volume) const;
  // That file, or else the path of a new one. It never lies outside the library.
  std::string volume_path(std::string_view volume, std::string_view extension) const;
  // Why a unit has no file, and what to do about it.
  std::string advice(std::string_view unit, std::string_view volume) const;

 private:
  struct Binding {
    std::string name;
    Words texts;
    bool used = false;
  };
  Binding* find(const Words& names);

  std::vector<Binding> bindings_;
  std::optional<std::string> library_;
};

}  // namespace galaxy::workers
