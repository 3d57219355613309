// A whole command in DEC's form, NAME=FILE,FILE/SWITCH:VALUE, from the words that a shell has made of it.
#pragma once

#include <functional>

#include "protocol/dec_syntax.h"

namespace galaxy {

struct DecFile {
  std::string path;                 // Without DSK:.
  std::vector<DecSwitch> switches;  // Those that follow it.
};

struct DecLine {
  std::optional<std::string> name;  // What is left of the equals sign.
  std::vector<DecSwitch> switches;  // Those before the first file.
  std::vector<DecFile> files;
  Words options;  // Words that begin with "--".

  std::vector<DecSwitch> all_switches() const;
  const DecSwitch* find(std::string_view wanted) const;
};

// Only SUBMIT, PRINT and QUEUE make requests, which have a name and options.
enum class DecForm { request, verb };

// A slash begins a switch unless it is part of a path, which `exists` helps to tell. A word that names an
// existing file is that file, whatever commas or slashes it has.
DecLine parse_dec_line(const Words& words, const Words& switch_names,
                       const std::function<bool(const std::string&)>& exists,
                       DecForm form = DecForm::request);

// The file of this name, or else the one whose name differs only in case. A job's private files come first.
std::optional<std::string> find_file(const std::string& name);
// The same with * and ?. None if nothing matches.
Words find_files(const std::string& pattern);

}  // namespace galaxy
