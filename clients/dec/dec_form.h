// DEC's command lines: QUEUE:NAME=FILE,FILE/SWITCH:VALUE.
#pragma once

#include <functional>
#include <optional>

#include "base/program.h"

namespace galaxy {

struct DecSwitch {
  std::string name;  // In full.
  std::optional<std::string> value;
};

struct DecFile {
  std::string path;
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

// A slash begins a switch unless it is part of a path, which `exists` helps to tell. A switch may be cut to
// any start that means one thing; a name such as "DEPENDENCY-COUNT=DEPEND" is another for the same switch.
DecLine parse_dec_line(const Words& words, const Words& switch_names,
                       const std::function<bool(const std::string&)>& exists);

// The switches that requests of both kinds take, and the same as options of `galaxy`. False for any other.
Words common_switch_names();
bool translate_common_switch(const DecSwitch& given, Words& options);
const std::string& value_of(const DecSwitch& given);
// The full name of the switch's value.
std::string keyword_of(const DecSwitch& given, const Words& keywords);

}  // namespace galaxy
