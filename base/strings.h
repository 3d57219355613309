// Byte strings. Letter case and character classes are ASCII's, whatever the locale.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

namespace galaxy {

constexpr bool is_digit(char c) {
  return c >= '0' && c <= '9';
}
constexpr bool is_letter(char c) {
  return (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z');
}
constexpr bool is_alphanumeric(char c) {
  return is_digit(c) || is_letter(c);
}
constexpr bool is_blank(char c) {
  return c == ' ' || c == '\t';
}
constexpr bool is_control(char c) {
  return static_cast<unsigned char>(c) < 0x20 || c == 0x7f;
}

std::string to_upper(std::string_view text);
std::string to_lower(std::string_view text);
// These remove spaces, tabs and line ends.
std::string_view trim_left(std::string_view text);
std::string_view trim_right(std::string_view text);
std::string_view trim(std::string_view text);
// Removes from `text`, and returns, the leading characters that are `wanted`.
std::string_view take_while(std::string_view& text, bool (*wanted)(char));

// Keeps empty fields.
std::vector<std::string> split(std::string_view text, char separator);
std::vector<std::string> split_words(std::string_view text);
std::string join(const std::vector<std::string>& parts, std::string_view separator);
// "1 card", "2 cards".
std::string counted(int64_t count, std::string_view noun);

// The whole of `text` as a number with an optional sign.
std::optional<int64_t> parse_integer(std::string_view text, int base = 10);
// Removes from `text`, and returns, a leading number such as 12 or 0.5.
std::optional<double> take_number(std::string_view& text);
// Bytes, from "4096", "64K", "1.5G" or "2GiB". The units are powers of 1,024.
std::optional<int64_t> parse_size(std::string_view text);
std::string format_size(int64_t bytes);

// The names that `word` can stand for, in any case: itself if it is one, else all that start with it.
std::vector<std::string> expansions(std::string_view word, const std::vector<std::string>& names);
// "; did you mean NAME?" if one of `names` is a slip of the finger away from `word`, else nothing.
std::string suggestion(std::string_view word, const std::vector<std::string>& names);

// The length of the well-formed UTF-8 character that starts `text`, or 0.
size_t utf8_length(std::string_view text);
bool is_utf8(std::string_view text);
// At most `bytes` bytes, cut between characters.
std::string_view utf8_prefix(std::string_view text, size_t bytes);
// Safe for a terminal: control characters become ^X, and bytes that are not UTF-8 become \xNN.
std::string printable(std::string_view text);
// One word of a POSIX shell that means exactly `text`.
std::string shell_quote(std::string_view text);

// 32 hexadecimal digits that nobody can guess.
std::string random_token();

}  // namespace galaxy
