#include "clients/verbs/cobol_source.h"

#include "base/format.h"
#include "base/strings.h"

namespace galaxy {
namespace {

constexpr size_t indicator = 6, area_a = 7, area_b = 11, terminal_columns = 250;

std::string without_tabs(std::string_view line) {
  std::string expanded;
  for (const char c : line) {
    if (c != '\f') expanded.append(c == '\t' ? 8 - expanded.size() % 8 : 1, c == '\t' ? ' ' : c);
  }
  return expanded;
}

// IDENTIFICATION for "IDENTIFICATION DIVISION.", and so on.
std::string division_in(std::string_view text) {
  const Words words = split_words(to_upper(text));
  if (words.size() < 2 || !words[1].starts_with("DIVISION")) return {};
  return words[0] == "ID" ? "IDENTIFICATION" : words[0];
}

bool is_separator(const std::string& line, size_t at, size_t end) {
  return std::string_view(".,;").find(line[at]) != line.npos && (at + 1 == end || line[at + 1] == ' ');
}

}  // namespace

CobolSource::CobolSource(std::string_view source) {
  for (const std::string& line : split(source, '\n')) lines_.push_back(without_tabs(line));
  const auto heading = std::find_if(lines_.begin(), lines_.end(), [](const std::string& line) {
    return division_in(line) == "IDENTIFICATION";
  });
  if (heading != lines_.end() && heading->find_first_not_of(' ') < area_a) move_to_card_columns();
  for (size_t number = 0; number < lines_.size(); ++number) read_line(number);
}

void CobolSource::move_to_card_columns() {
  for (std::string& line : lines_) {
    if (line.size() == 80 && line[71] == ' ' && parse_integer(line.substr(76))) line.resize(72);
    line.insert(0, line.find_first_of("*-/") == 0 ? indicator : area_a, ' ');
  }
  last_column_ = terminal_columns;
  changed_ = true;
}

// Blanks what belongs to a NOTE, from `column` on. Returns whether the note goes on past this line.
bool CobolSource::skip_note(std::string& line, size_t& column) {
  const size_t end = std::min(line.size(), last_column_);
  if (note_ == Note::paragraph && column == area_a && line.find_first_not_of(' ', area_a) < area_b)
    note_ = Note::none;
  if (note_ != Note::none && column == area_a) line[indicator] = ' ';
  for (; note_ != Note::none && column < end; ++column) {
    if (note_ == Note::sentence && line[column] == '.' && is_separator(line, column, end)) note_ = Note::none;
    line[column] = ' ';
  }
  return note_ != Note::none;
}

void CobolSource::read_line(size_t number) {
  std::string& line = lines_[number];
  const size_t end = std::min(line.size(), last_column_);
  if (end <= area_a || (line[indicator] != ' ' && line[indicator] != '-')) return;
  if (const std::string division = division_in(line.substr(area_a, end - area_a)); !division.empty()) {
    in_identification_ = division == "IDENTIFICATION";
    in_procedures_ = division == "PROCEDURE";
  }
  for (size_t at = area_a; !in_identification_ && !skip_note(line, at) && at < end;) {
    const size_t start = at++;
    const char first = line[start];
    if (line.compare(start, 2, "*>") == 0) return;
    if (first == ' ' || (first != '.' && is_separator(line, start, end))) continue;
    if (first == '"' || first == '\'') {
      at = std::min(line.find(first, at), end - 1) + 1;
    } else if (first != '(' && first != ')' && !is_separator(line, start, end)) {
      while (at < end && std::string_view(" ()\"'").find(line[at]) == line.npos &&
             !is_separator(line, at, end))
        ++at;
    }
    CobolWord word{line.substr(start, at - start), number, start};
    if (!word.is_literal()) word.text = to_upper(word.text);
    const size_t count = words_.size();
    if (in_procedures_ && word.text == "NOTE" && !word.is_in_area_a() && (*this)[count - 1] == ".") {
      const bool opens_paragraph = (*this)[count - 3] == "." && words_[count - 2].is_in_area_a();
      note_ = opens_paragraph ? Note::paragraph : Note::sentence;
      changed_ = true;
      at = start;
    } else {
      words_.push_back(std::move(word));
    }
  }
}

void CobolSource::replace(size_t first, size_t end, const std::string& text) {
  if (first >= words_.size()) return;
  for (size_t at = first; at < std::min(end, words_.size()); ++at)
    lines_[words_[at].line].replace(words_[at].column, words_[at].text.size(), words_[at].text.size(), ' ');
  if (!text.empty()) insertions_[{words_[first].line, words_[first].column}] += " " + text;
  changed_ = true;
}

Translation CobolSource::translation() const {
  Translation made;
  if (last_column_ == terminal_columns) made.switches.push_back(format("-ftext-column={}", terminal_columns));
  auto insertion = insertions_.begin();
  for (size_t number = 0; number < lines_.size(); ++number) {
    const auto add = [&](std::string_view line) {
      made.text.append(line).push_back('\n');
      made.source_lines.push_back(number + 1);
    };
    std::string rest = lines_[number];
    for (; insertion != insertions_.end() && insertion->first.first == number; ++insertion) {
      const size_t column = insertion->first.second;
      add(std::string_view(rest).substr(0, column));
      rest.replace(0, column, column, ' ');
      for (const std::string& part : split(insertion->second, '\n')) add(std::string(area_b, ' ') + part);
    }
    add(rest);
  }
  return made;
}

std::string renumbered(std::string_view messages, const std::string& path, const std::string& name,
                       const std::vector<size_t>& source_lines) {
  std::string text;
  for (size_t at; (at = messages.find(path)) != messages.npos;) {
    text.append(messages.substr(0, at)).append(name);
    messages.remove_prefix(at + path.size());
    std::string_view rest = messages.substr(messages.starts_with(':') ? 1 : messages.size());
    const auto line = static_cast<size_t>(parse_integer(take_while(rest, is_digit)).value_or(0));
    if (line == 0 || source_lines.empty()) continue;
    text += format(":{}", source_lines[std::min(line, source_lines.size()) - 1]);
    messages = rest;
  }
  return text.append(messages);
}

}  // namespace galaxy
