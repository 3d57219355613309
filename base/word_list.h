// Short lists of keywords, written as one string with a blank between each two.
#pragma once

#include <string_view>

namespace galaxy {

constexpr bool is_among(std::string_view word, std::string_view words) {
  for (size_t at = 0; !word.empty() && (at = words.find(word, at)) != words.npos; ++at) {
    const size_t end = at + word.size();
    if ((at == 0 || words[at - 1] == ' ') && (end == words.size() || words[end] == ' '))
      return word.find(' ') == word.npos;
  }
  return false;
}

}  // namespace galaxy
