// Command lines. One table gives the parser, --help, and the suggestion for a mistyped option.
// Options are never abbreviated, so that a new one cannot change what an existing script means.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/program.h"

namespace galaxy {

struct Option {
  std::string_view name;   // Without the dashes.
  std::string_view value;  // As --help shows it. Empty for a flag; ending in "..." if it may be repeated.
  std::string_view help;
  char letter = 0;
};

struct Usage {
  std::string_view synopsis;  // One form a line.
  std::string_view summary;
  std::vector<Option> options;
  std::string_view examples;  // One a line.
  std::string_view
      common;  // Of many options, the names of those that --help gives first, with spaces between.
};

std::string help_text(const Usage& usage);

class Arguments {
 public:
  // Throws a usage Error; for --help, prints it and throws Finished.
  Arguments(const Usage& usage, const Words& words);

  bool has(std::string_view name) const { return value(name).has_value(); }
  std::optional<std::string> value(std::string_view name) const;
  Words values(std::string_view name) const;
  std::optional<int64_t> integer(std::string_view name, int64_t least, int64_t most) const;
  // The position of the option's value among `choices`, in any case.
  std::optional<size_t> choice(std::string_view name, const Words& choices) const;
  // Refuses any of `names` that was given, with "--NAME " and `why`.
  void refuse(const Words& names, std::string_view why) const;

  const Words& operands() const { return operands_; }
  // How many operands came before "--", if there was one.
  std::optional<size_t> operands_before_dashes() const { return before_dashes_; }

 private:
  struct Given {
    std::string_view name;
    std::string value;
  };

  std::vector<Given> given_;
  Words operands_;
  std::optional<size_t> before_dashes_;
};

}  // namespace galaxy
