#include "workers/common/control_cards.h"

#include "base/strings.h"
#include "media/charset.h"

namespace galaxy::workers {

std::string ControlCard::columns(size_t first, size_t last) const {
  std::string field;
  std::string_view rest = text;
  for (size_t column = 1; column <= last; ++column) {
    const char32_t character = rest.empty() ? ' ' : media::take_character(rest);
    if (column >= first) media::append_character(field, character);
  }
  return field;
}

void ControlCard::reject(size_t column, std::string_view cause) const {
  fail("{}, column {}: {}", place, column, cause);
}

void ControlCard::warn_if_cut_at(size_t column) const {
  if ((columns(column, column) != " " && columns(column + 1, column + 1) != " ") ||
      trim(columns(column + 1, text.size())).starts_with(','))
    warn("{}: the fields end in column {}, so '{}' is not read", place, column,
         trim(columns(column + 1, text.size())));
}

void warn_of_stray_operands(const std::string& place, std::string_view operands, std::string_view comment) {
  const std::vector<std::string> words = split_words(comment);
  if (words.empty()) return;
  if (operands.ends_with(',') || words.size() == 1 ||
      words[0].find_first_of("0123456789,=/()") != std::string::npos)
    warn("{}: a blank ends the operands, so '{}' is a comment", place, trim(comment));
}

std::optional<std::string> verb_like(std::string_view word, const std::vector<std::string>& verbs) {
  const std::string upper = to_upper(word);
  if (std::find(verbs.begin(), verbs.end(), upper) != verbs.end()) return upper;
  for (const std::string& verb : verbs) {
    const bool shortened = upper.size() >= 3 && verb.starts_with(upper);
    if (shortened || (upper.size() >= 3 && !suggestion(upper, {verb}).empty())) return verb;
  }
  return std::nullopt;
}

void warn_of_near_miss(const std::string& place, std::string_view card, std::string_view verb) {
  media::report_once(
      '%', format("{}: '{}' is taken for data, though it looks like a misplaced or mistyped {} card", place,
                  trim(card), verb));
}

ControlCard control_card(const media::CardReader& deck, const media::PunchCode& code) {
  const std::string line = deck.text(code);
  std::string text;
  for (std::string_view rest = line; !rest.empty();) {
    const char32_t character = media::take_character(rest);
    media::append_character(text, character == U'Ø' ? '0' : character == U'\u00a0' ? ' ' : character);
  }
  return {std::string(trim_right(text)), deck.place(), deck.is_image()};
}

}  // namespace galaxy::workers
