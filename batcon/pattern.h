// What @AWAIT and @IF look for, and a search for it in output that arrives piece by piece.
//
// The search follows every way through the pattern at once, as in Thompson's construction. So it looks at
// each character once, and keeps none.
#pragma once

#include <bitset>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace galaxy {

struct Pattern {
  std::string text;
  bool is_regex = false;
  bool ignores_case = false;
};

class Search {
 public:
  // Throws Error with the cause if the pattern is faulty.
  explicit Search(const Pattern& pattern);

  // Goes on with the next piece. If a match ends within it, says where the first one does. The end of the
  // piece counts as the end of a line, so that $ matches after a prompt.
  std::optional<size_t> find_end(std::string_view piece);

  // One step of the compiled pattern.
  struct Step {
    enum class Kind { character, fork, jump, line_start, line_end, word_edge, no_word_edge, match };
    Kind kind = Kind::character;
    int distance = 0;                                   // To where a jump goes, and a fork also goes.
    std::vector<std::pair<char32_t, char32_t>> ranges;  // Of the characters that it takes.
  };

 private:
  bool spread(std::optional<char32_t> next);
  void take(char32_t character);

  std::vector<Step> steps_;
  std::bitset<256> first_bytes_;
  std::vector<int> reached_, open_, takers_;
  std::vector<uint64_t> visited_;  // For each step, the last round that came to it.
  uint64_t round_ = 0;
  char32_t previous_ = '\n';
  std::string unfinished_;  // The start of a character that the last piece cut.
};

}  // namespace galaxy
