// COBOL in card columns, as words that can be replaced while everything else keeps its columns.
#pragma once

#include <map>

#include "clients/verbs/dialects.h"

namespace galaxy {

struct CobolWord {
  std::string text;  // In upper case, unless it is a literal. A period or a parenthesis is a word of its own.
  size_t line = 0, column = 0;  // From 0.

  bool is_literal() const { return text.starts_with('"') || text.starts_with('\''); }
  bool is_in_area_a() const { return column < 11; }
};

class CobolSource {
 public:
  // Comments, NOTE sentences and the paragraphs of the identification division give no words. A source in
  // DEC's terminal format, which has no sequence area, is moved to the columns of a card.
  explicit CobolSource(std::string_view source);

  const std::vector<CobolWord>& words() const { return words_; }
  // Empty past the end.
  std::string_view operator[](size_t at) const {
    return at < words_.size() ? words_[at].text : std::string_view();
  }
  bool is_changed() const { return changed_; }

  // Puts `text` in place of the words [first, end), or before `first` if there are none.
  void replace(size_t first, size_t end, const std::string& text);
  Translation translation() const;

 private:
  void move_to_card_columns();
  void read_line(size_t number);
  bool skip_note(std::string& line, size_t& column);

  enum class Note { none, sentence, paragraph };
  Words lines_;
  std::vector<CobolWord> words_;
  std::map<std::pair<size_t, size_t>, std::string> insertions_;  // By line and column.
  size_t last_column_ = 72;
  bool changed_ = false, in_identification_ = false, in_procedures_ = false;
  Note note_ = Note::none;
};

}  // namespace galaxy
