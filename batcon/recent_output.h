// What a program has printed since its last input, for @AWAIT and @IF.
//
// Only the last megabyte is kept. Before the rest goes, the searches that the control file may yet ask for
// are taken through it, so that they miss nothing.
#pragma once

#include <functional>
#include <map>

#include "batcon/control_file.h"

namespace galaxy {

class RecentOutput {
 public:
  // Gives the statements that may look at this output.
  using Foresight = std::function<std::vector<const Statement*>()>;
  void set_foresight(Foresight foresight) { foresight_ = std::move(foresight); }

  void clear();
  void add(std::string_view text);

  // Whether the statement's pattern has been printed. For @AWAIT that is since the last match.
  bool holds(const Statement& statement);
  // An @AWAIT that holds has had its match.
  void pass_match(const Statement& statement);
  // The last few lines.
  std::string_view end() const;

 private:
  // Places are counted from the last input.
  struct Progress {
    Search search;
    size_t place = 0;
    bool found = false;
  };

  Foresight foresight_;
  std::string text_;
  size_t dropped_ = 0, last_match_ = 0;
  std::map<const Statement*, Progress> searches_;
};

}  // namespace galaxy
