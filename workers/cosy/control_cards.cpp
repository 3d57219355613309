#include "workers/cosy/control_cards.h"

#include <algorithm>

#include "base/strings.h"
#include "workers/common/control_cards.h"
#include "workers/cosy/diagnostic.h"

namespace galaxy::workers::cosy {
namespace {

constexpr size_t comment_column = 41;

bool all_digits(std::string_view text) {
  return !text.empty() && std::all_of(text.begin(), text.end(), is_digit);
}

// The list ends at a blank that is not beside a comma or an equals sign.
// Removes it from `text`.
std::string take_parameter_list(std::string_view& text) {
  std::string list;
  while (!(text = trim_left(text)).empty()) {
    if (!list.empty() && !list.ends_with(',') && !list.ends_with('=') && text[0] != ',' && text[0] != '=')
      break;
    list += take_while(text, [](char c) { return !is_blank(c); });
  }
  return list;
}

std::optional<Verb> verb_named(std::string_view word) {
  const auto names = split(names_of(Verb()), ' ');
  for (size_t i = 0; i < names.size(); ++i) {
    if (word == names[i] || (i > 0 && word == names[i].substr(0, 1))) return static_cast<Verb>(i);
  }
  return std::nullopt;
}

bool is_faultless(const Statement& card) {
  if (card.verb == Verb::end) return card.parameters.empty();
  if (card.verb == Verb::version) return card.parameters.size() <= version_size;
  const auto numbers = split(card.parameters, ',');
  return std::all_of(numbers.begin(), numbers.end(), all_digits) && numbers.size() <= 2;
}

struct Parameter {
  char letter;
  std::optional<std::string> value;
};

// Only a parameter's first letter counts.
std::vector<Parameter> parameters_of(const std::vector<std::string>& texts, std::string_view letters,
                                     const Statement& card) {
  std::vector<Parameter> parameters;
  std::string seen;
  for (const std::string& text : texts) {
    if (text.empty() && texts.size() == 1) break;
    const size_t equals = text.find('=');
    const std::string word = text.substr(0, equals);
    if (word.empty() || letters.find(word[0]) == letters.npos ||
        !std::all_of(word.begin(), word.end(), is_alphanumeric)) {
      card.reject("ILLEGAL PARAMETER", format("'{}' is no word that starts with one of {}", text, letters));
    }
    if (seen.find(word[0]) != seen.npos)
      card.reject("PARAMETER APPEARS TWICE", format("{} is given again as '{}'", word[0], text));
    seen += word[0];
    parameters.push_back(
        {word[0], equals == text.npos ? std::nullopt : std::optional(text.substr(equals + 1))});
  }
  return parameters;
}

Lun lun_of(const Parameter& parameter, const Lun& usual, const Statement& card) {
  const auto lun = parameter.value ? parse_lun(*parameter.value) : usual;
  if (!lun)
    card.reject(format("{} ILLEGAL LUN", parameter.letter),
                format("'{}' is not a logical unit from 1 to 99", *parameter.value));
  return *lun;
}

size_t sequence_number(std::string_view text, const Statement& card) {
  if (!text.empty() && !all_digits(text))
    card.reject("SEQUENCE NUMBER NOT NUMERIC", format("it is '{}'", text));
  if (text.size() > 5) card.reject("SEQUENCE NUMBER MORE THAN FIVE CHARACTERS", format("it is '{}'", text));
  if (parse_integer(text).value_or(0) == 0)
    card.reject("SEQUENCE NUMBER ZERO OR BLANK", "the first card of a deck is number 1");
  return *parse_integer(text);
}

}  // namespace

std::optional<Statement> Statement::parse(std::string_view card, bool among_source) {
  const size_t slash = card.find('/');
  if (slash >= comment_column) return std::nullopt;
  const std::string text = to_upper(card.substr(0, media::card_columns));
  const auto words = split_words(text.substr(0, slash));
  const auto verb = words.empty() || is_blank(text[slash - 1]) ? std::nullopt : verb_named(words.back());
  if (!verb || words.size() > (is_blank(text[0]) ? 1 : 2)) return std::nullopt;
  const size_t column = slash - words.back().size() + 1;
  const bool in_place = column >= 10 && column <= 17;
  const bool has_comment = in_place && *verb != Verb::deck;
  std::string_view rest = std::string_view(text).substr(slash + 1);
  // A word that starts before the column of comments is read to its end.
  if (has_comment && text.size() >= comment_column)
    rest = rest.substr(0, std::min(text.find_first_of(" \t", comment_column - 2), text.size()) - slash - 1);
  const size_t end = slash + 1 + rest.size();
  Statement statement{*verb, words.size() == 2 ? words[0] : "", take_parameter_list(rest)};
  if (end - rest.size() + 1 < comment_column || (!has_comment && rest.find_first_of("=,") < rest.find(' ')))
    statement.stray = trim(rest);
  if (const std::string_view comment = trim(std::string_view(text).substr(end));
      statement.stray.empty() && comment.starts_with(','))
    statement.stray = comment;
  if (!among_source) return statement;
  const bool stands_alone = slash + 1 == text.size() || is_blank(text[slash + 1]);
  if (!statement.name.empty() && *verb != Verb::deck && *verb != Verb::copy) return std::nullopt;
  const bool is_revision = *verb == Verb::erase || *verb == Verb::insert;
  if (words.back().size() > 1)
    return stands_alone || (in_place && *verb == Verb::deck) ||
                   (is_revision && is_faultless(statement) && statement.stray.empty())
               ? std::optional(statement)
               : std::nullopt;
  const bool capital = card[slash - 1] == text[slash - 1];
  return stands_alone && capital && (in_place || (column == 1 && is_faultless(statement)))
             ? std::optional(statement)
             : std::nullopt;
}

void Statement::reject(const std::string& message, std::string_view cause) const {
  throw Diagnostic(message, format("{}: {}", place, cause));
}

void Statement::check_stray() const {
  if (stray.empty()) return;
  if ((verb == Verb::erase || verb == Verb::insert) && all_digits(split(split_words(stray)[0], ',')[0]))
    reject("INVALID CONTROL CARD",
           format("a blank, not a comma, comes before '{}'; comments start in column {}", stray,
                  comment_column));
  warn("{}: a blank ends the parameters, so '{}' is a comment", place, stray);
}

std::optional<std::string> nearly_statement(std::string_view card) {
  const auto is_word = [](char c) { return is_alphanumeric(c); };
  static const std::vector<std::string> verbs = split(names_of(Verb()), ' ');
  std::string_view rest = card.substr(0, media::card_columns);
  // Most source cards can be passed at once.
  if (rest.find_first_of("()'\"") < comment_column - 1) return std::nullopt;
  const bool may_have_name = !rest.empty() && !is_blank(rest[0]);
  for (int attempt = may_have_name ? 0 : 1; attempt < 2; ++attempt) {
    rest = trim_left(rest);
    const size_t column = rest.data() - card.data() + 1;
    const std::string word = to_upper(take_while(rest, is_word));
    if (word.empty()) break;
    std::string_view after = trim_left(rest);
    const bool slash = after.starts_with('/') || after.starts_with('\\');
    const bool in_place = column >= 10 && column <= 17;
    if (!slash && !in_place) continue;
    // Another sign may stand for the slash, but an equals sign makes an assignment.
    const bool other_sign = word.size() > 3 && !rest.empty() && !is_blank(rest[0]) && rest[0] != '=';
    after.remove_prefix(slash || other_sign ? 1 : 0);
    const Statement tail{Verb::erase, "", take_parameter_list(after)};
    const bool numbers = is_faultless(tail);
    const auto exact = verb_named(word);
    const auto verb = exact ? std::optional<std::string>(name_of(*exact)) : verb_like(word, verbs);
    if (!verb) {
      if (slash && in_place && numbers && !may_have_name && rest.starts_with("/ ") && after.empty())
        return "DELETE/ or INSERT";
    } else if (*verb == "DECK" || *verb == "COPY") {
      if (word.size() > 1 ? slash || (exact && tail.parameters.find('=') == 1)
                          : slash && numbers && !may_have_name)
        return verb;
    } else if (may_have_name && attempt == 1) {
      break;
    } else if (*verb == "ENDCOSY") {
      if (tail.parameters.empty() && (slash || word.size() > 4)) return verb;
    } else if (slash ? numbers || word.size() > 1 || rest.starts_with("/ ") : numbers && word.size() > 3) {
      return verb;
    }
  }
  return std::nullopt;
}

std::optional<Lun> parse_lun(std::string_view text) {
  if (text == "INP" || text == "OUT" || text == "PUN") return Lun(text);
  if (text == "SHC" || text == "SC2") return text == "SHC" ? "56" : "59";
  if (!all_digits(text) || text.size() > 2 || parse_integer(text) == 0) return std::nullopt;
  return std::to_string(*parse_integer(text));
}

DeckRequest deck_request(const Statement& card, const RunOptions& options) {
  if (!is_deck_name(card.name))
    card.reject("INVALID CONTROL CARD",
                "DECK/ needs a deck name of 1 to 8 letters and digits, from column 1");
  DeckRequest request{.input = options.control, .new_name = card.name};
  for (const Parameter& parameter : parameters_of(split(card.parameters, ','), "ILRACDE", card)) {
    const std::string value = parameter.value.value_or("");
    if (parameter.letter == 'I') request.input = lun_of(parameter, options.control, card);
    if (parameter.letter == 'A') request.ascii = lun_of(parameter, options.ascii, card);
    if (parameter.letter == 'C') request.cosy = lun_of(parameter, options.cosy, card);
    if (parameter.letter == 'L' || parameter.letter == 'R') {
      if (parameter.value) card.reject("R/L EQUATED TO LUN", "listings always go to OUT");
      (parameter.letter == 'L' ? request.list : request.list_revisions) = true;
    } else if (parameter.letter == 'D') {
      if (!is_deck_name(value))
        card.reject("ILLEGAL PARAMETER", "D takes a deck name of 1 to 8 letters and digits");
      request.new_name = value;
    } else if (parameter.letter == 'E') {
      if (!all_digits(value)) card.reject("EDITION NUMBER NOT NUMERIC", format("it is '{}'", value));
      request.edition = static_cast<int>(*parse_integer(value.substr(std::max<size_t>(value.size(), 2) - 2)));
    }
  }
  if (request.cosy && request.cosy == request.ascii)
    card.reject("C LUN EQUAL TO A LUN", format("both are {}", *request.cosy));
  if (request.input == request.cosy || request.input == request.ascii)
    card.reject("I LUN EQUAL TO C OR A LUN", format("both are {}", request.input));
  return request;
}

Revision revision_of(const Statement& card) {
  const auto numbers = split(card.parameters, ',');
  if (card.verb == Verb::insert && numbers.size() > 1)
    card.reject("MORE THAN ONE SEQUENCE NUMBER ON INSERT", format("it has '{}'", card.parameters));
  if (numbers.size() > 2 || !card.name.empty())
    card.reject("INVALID CONTROL CARD", "a revision card has no deck name, and at most two numbers");
  Revision revision{card.verb == Verb::erase,
                    sequence_number(numbers[0], card),
                    sequence_number(numbers.back(), card),
                    {},
                    card.place};
  if (revision.last < revision.first)
    card.reject("SEQUENCE NUMBER TWO LESS THAN SEQUENCE NUMBER ONE", format("it has '{}'", card.parameters));
  return revision;
}

std::string version_of(const Statement& card) {
  if (card.parameters.size() > version_size)
    card.reject("ILLEGAL PARAMETER",
                format("a version has at most {} characters, not '{}'", version_size, card.parameters));
  return card.parameters;
}

std::pair<Lun, Lun> copy_luns(const Statement& card) {
  const auto texts = split(card.parameters, ',');
  if (texts.size() != 2 || (!card.name.empty() && !is_deck_name(card.name)))
    card.reject("INVALID CONTROL CARD", "COPY/ takes two logical units, and perhaps a deck name");
  const std::pair luns{lun_of({'I', texts[0]}, "", card), lun_of({'C', texts[1]}, "", card)};
  if (luns.first == luns.second) card.reject("I LUN EQUAL TO C OR A LUN", format("both are {}", luns.first));
  return luns;
}

std::optional<MpxCard> MpxCard::parse(std::string_view card) {
  if (card.size() < 2 || card[0] != '*' || !is_letter(card[1])) return std::nullopt;
  card.remove_prefix(1);
  MpxCard parsed{to_upper(take_while(card, is_alphanumeric))};
  card = trim(card);
  const bool has_list = card.starts_with('(') || card.starts_with(',');
  if (!has_list || card.find(')') != card.npos)
    parsed.comment = trim(card.substr(has_list ? card.rfind(')') + 1 : 0));
  if (!has_list) return parsed;
  for (const std::string& parameter : split(card.substr(1, card.rfind(')') - 1), ','))
    parsed.parameters.push_back(to_upper(join(split_words(parameter), "")));
  return parsed;
}

RunOptions run_options(const MpxCard& mpx, const std::string& place) {
  const Statement card{.place = place};
  RunOptions options;
  try {
    for (const Parameter& parameter : parameters_of(mpx.parameters, "ICANS", card)) {
      if (parameter.letter == 'N' || parameter.letter == 'S') {
        if (parameter.value)
          card.reject("ILLEGAL PARAMETER", format("{} takes no logical unit", parameter.letter));
        (parameter.letter == 'N' ? options.quiet : options.strict) = true;
        continue;
      }
      Lun& lun = parameter.letter == 'I'   ? options.control
                 : parameter.letter == 'C' ? options.cosy
                                           : options.ascii;
      lun = lun_of(parameter, lun, card);
    }
  } catch (const Diagnostic& fault) {
    throw Diagnostic(fault.message(), fault.cause(), Diagnostic::Action::abort_job);
  }
  return options;
}

}  // namespace galaxy::workers::cosy
