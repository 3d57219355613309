#include "batcon/terminal_output.h"

#include <cstring>

#include "base/format.h"
#include "base/strings.h"

namespace galaxy {
namespace {

constexpr size_t longest_parameters = 32, longest_replies = 1000;
constexpr std::string_view identity = "\x1b[?1;2c";

bool is_text(char c) {
  return !is_control(c) || c == '\t';
}

// The first control character other than a tab. Most output is text, so it goes eight bytes at a time.
const char* end_of_text(const char* at, const char* end) {
  constexpr uint64_t ones = 0x0101010101010101;
  for (uint64_t word = 0; end - at >= 8; at += 8) {
    std::memcpy(&word, at, sizeof word);
    const uint64_t below_blank = word - ones * ' ', is_delete = (word ^ ones * 0x7f) - ones;
    if (((below_blank | is_delete) & ~word & ones * 0x80) != 0) break;
  }
  return std::find_if_not(at, end, is_text);
}

}  // namespace

int64_t count_characters(std::string_view text) {
  return std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xc0) != 0x80; });
}

void TerminalOutput::reset() {
  escape_ = Escape::none;
  replies_.clear();
}

void TerminalOutput::reply(std::string_view text) {
  if (replies_.size() < longest_replies) replies_ += text;
}

TerminalOutput::Cursor TerminalOutput::wrapped() const {
  const int64_t wraps = std::max<int64_t>(cursor_.column - 1, 0) / terminal_columns;
  return {std::min(cursor_.row + wraps, terminal_rows - 1),
          std::min(cursor_.column - wraps * terminal_columns, terminal_columns - 1)};
}

void TerminalOutput::place(Cursor cursor) {
  cursor = {std::clamp<int64_t>(cursor.row, 0, terminal_rows - 1),
            std::clamp<int64_t>(cursor.column, 0, terminal_columns - 1)};
  if (cursor.row != wrapped().row) screen_.jump(cursor.row);
  screen_.move_to_column(cursor.column);
  cursor_ = cursor;
}

void TerminalOutput::obey_escape(char last) {
  if (last == '7') saved_ = wrapped();
  if (last == '8') place(saved_);
  if (last == 'Z') reply(identity);
}

void TerminalOutput::answer_sequence(char last) {
  const std::string query = parameters_ + last;
  if (query == "6n" || query == "?6n")
    reply(format("\x1b[{}{};{}R", query == "6n" ? "" : "?", wrapped().row + 1, wrapped().column + 1));
  if (query == "5n") reply("\x1b[0n");
  if (query == "c" || query == "0c") reply(identity);
  if (query == ">c" || query == ">0c") reply("\x1b[>0;0;0c");
  if (query == "18t") reply(format("\x1b[8;{};{}t", terminal_rows, terminal_columns));
}

// The colours are black on white.
void TerminalOutput::answer_string() {
  if (parameters_ == "10;?") reply("\x1b]10;rgb:0000/0000/0000\x1b\\");
  if (parameters_ == "11;?") reply("\x1b]11;rgb:ffff/ffff/ffff\x1b\\");
}

void TerminalOutput::obey_sequence(char last) {
  if (last == 'm') return;
  std::string_view rest = parameters_;
  const auto take_count = [&] {
    const auto count = parse_integer(take_while(rest, is_digit));
    rest.remove_prefix(rest.starts_with(';') ? 1 : 0);
    return std::clamp<int64_t>(count.value_or(1), 1, terminal_columns);
  };
  const int64_t first = take_count(), second = take_count();
  const Cursor now = wrapped();
  switch (rest.empty() ? last : '\0') {
    case 'A':
    case 'F':
      screen_.move_up(std::min(first, terminal_rows));
      cursor_.row = std::max<int64_t>(now.row - first, 0);
      cursor_.column = last == 'F' ? 0 : now.column;
      return screen_.move_to_column(cursor_.column);
    case 'B':
    case 'E':
      return place({now.row + first, last == 'E' ? 0 : now.column});
    case 'C':
    case 'D':
      cursor_ = {now.row,
                 std::clamp<int64_t>(now.column + (last == 'C' ? first : -first), 0, terminal_columns - 1)};
      return screen_.move_right(last == 'C' ? first : -first);
    case 'G':
      return place({now.row, first - 1});
    case 'd':
      return place({first - 1, now.column});
    case 'H':
    case 'f':
      return place({first - 1, second - 1});
    case 's':
    case 'u':
      return obey_escape(last == 's' ? '7' : '8');
    default:
      return answer_sequence(last);
  }
}

bool TerminalOutput::in_escape(char c) {
  if (c == '\n') escape_ = Escape::none;
  switch (escape_) {
    case Escape::none:
      return false;
    case Escape::started:
      if (parameters_.empty() && (c == '[' || c == ']' || c == 'P' || c == '_')) {
        escape_ = c == '[' ? Escape::sequence : Escape::string;
        return true;
      }
      if (c == '\x1b') return true;
      if (c >= ' ' && c <= '/') break;
      escape_ = Escape::none;
      if (parameters_.empty()) obey_escape(c);
      return true;
    case Escape::sequence:
      if (c >= ' ' && c <= '?') break;
      escape_ = Escape::none;
      obey_sequence(c);
      return true;
    case Escape::string:
      if (c != '\a' && c != '\x1b') break;
      answer_string();
      escape_ = Escape::none;
      control(c);
      return true;
  }
  if (parameters_.size() < longest_parameters) parameters_ += c;
  return true;
}

void TerminalOutput::control(char c) {
  if (c == '\n' || c == '\v' || c == '\f') {
    cursor_ = {std::min(wrapped().row + 1, terminal_rows - 1), 0};
    c == '\f' ? screen_.new_page() : screen_.line_feed();
  } else if (c == '\x1b') {
    escape_ = Escape::started;
    parameters_.clear();
  } else if (c == '\r') {
    place({wrapped().row, 0});
  } else if (c == '\b') {
    cursor_.column = std::max<int64_t>(cursor_.column - 1, 0);
    screen_.move_right(-1);
  }
}

void TerminalOutput::take(std::string_view bytes) {
  for (const char *at = bytes.data(), *const end = at + bytes.size(); at != end;) {
    if (in_escape(*at)) {
      ++at;
    } else if (is_text(*at)) {
      const std::string_view run(at, end_of_text(at, end));
      at += run.size();
      // The width of a finished line matters to nobody.
      if (at == end || *at != '\n') cursor_.column += count_characters(run);
      screen_.text(run);
    } else {
      control(*at++);
    }
  }
}

}  // namespace galaxy
