// Whether a bash command goes on to the next line.
//
// Only nesting is followed. Whatever else is wrong with a command, bash will say.
#pragma once

#include <deque>
#include <string>
#include <vector>

namespace galaxy {

class ShellSyntax {
 public:
  void add_line(std::string_view line);
  bool is_complete() const { return open_.empty() && documents_.empty() && !continued_; }
  // Whether the next line belongs to a here-document.
  bool in_document() const { return !documents_.empty() && !continued_; }
  bool in_quotes() const { return !open_.empty() && open_.back() <= Nest::quoted; }

 private:
  // From `substitution` on, what is inside is commands.
  enum class Nest {
    single,
    dollar_single,
    quoted,
    backquoted,
    arithmetic,
    expansion,
    substitution,
    parenthesis,
    brace,
    condition,
    loop,
    choice
  };
  struct Document {
    std::string end;
    bool strip_tabs;
  };

  bool inside(Nest nest) const { return !open_.empty() && open_.back() == nest; }
  void close(Nest nest);
  size_t scan_quoted(std::string_view rest);
  size_t scan_opening(std::string_view rest);
  size_t scan_operator(std::string_view rest);
  size_t scan_document_name(std::string_view rest);
  void end_word();

  std::vector<Nest> open_;
  std::deque<Document> documents_;
  std::string word_;
  bool command_starts_ = true, continued_ = false, after_function_ = false;
};

// Whether `word` stands in `text` by itself, and not as part of a name or an option.
bool has_word(std::string_view text, std::string_view word);

}  // namespace galaxy
