// The values that must reach no log and no message.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <unordered_set>

namespace galaxy {

class Secrets {
 public:
  void add(std::string_view value);
  // Also adds the words of `value` that are not in `source`, such as the password within a statement.
  void add_expansion(std::string_view value, std::string_view source);

  // With asterisks for each line of a secret, and for each long part of one, as an editor that wraps or
  // scrolls its line echoes.
  std::string masked(std::string_view text) const;
  // The same for text that was cut off, perhaps within a secret.
  std::string masked_start(std::string_view text) const;
  // How much of `text` can be written without knowing what follows it.
  size_t safe_length(std::string_view text) const;
  bool empty() const { return parts_.empty(); }

 private:
  struct Hash : std::hash<std::string_view> {
    using is_transparent = void;
  };
  using Set = std::unordered_set<std::string, Hash, std::equal_to<>>;

  size_t part_at(std::string_view text) const;

  std::map<size_t, Set, std::greater<>> parts_;  // By length.
  Set beginnings_;                               // Of the parts.
};

// Whether a prompt or a command has a word such as "password" or "sudo".
bool speaks_of_password(std::string_view prompt);
bool may_ask_for_password(std::string_view command);

}  // namespace galaxy
