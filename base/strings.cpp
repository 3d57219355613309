#include "base/strings.h"

#include <sys/random.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <numeric>

#include "base/error.h"

namespace galaxy {
namespace {

constexpr std::string_view size_units = "KMGT";

bool is_space(char c) {
  return is_blank(c) || c == '\n' || c == '\r';
}

size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char c : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j < row.size(); ++j) {
      const size_t best = std::min({row[j] + 1, row[j - 1] + 1, diagonal + (c == b[j - 1] ? 0 : 1)});
      diagonal = row[j];
      row[j] = best;
    }
  }
  return row.back();
}

}  // namespace

std::string to_upper(std::string_view text) {
  std::string upper(text);
  for (char& c : upper) {
    if (is_letter(c)) c = static_cast<char>(c & ~0x20);
  }
  return upper;
}

std::string to_lower(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (is_letter(c)) c = static_cast<char>(c | 0x20);
  }
  return lower;
}

std::string_view take_while(std::string_view& text, bool (*wanted)(char)) {
  size_t size = 0;
  while (size < text.size() && wanted(text[size])) ++size;
  const std::string_view taken = text.substr(0, size);
  text.remove_prefix(size);
  return taken;
}

std::string_view trim_left(std::string_view text) {
  take_while(text, is_space);
  return text;
}

std::string_view trim_right(std::string_view text) {
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

std::string_view trim(std::string_view text) {
  return trim_left(trim_right(text));
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> fields;
  while (true) {
    const size_t end = text.find(separator);
    fields.emplace_back(text.substr(0, end));
    if (end == std::string_view::npos) return fields;
    text.remove_prefix(end + 1);
  }
}

std::vector<std::string> split_words(std::string_view text) {
  std::vector<std::string> words;
  while (!(text = trim_left(text)).empty()) {
    words.emplace_back(take_while(text, [](char c) { return !is_space(c); }));
  }
  return words;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string text;
  for (const std::string& part : parts) {
    if (&part != parts.data()) text += separator;
    text += part;
  }
  return text;
}

std::string counted(int64_t count, std::string_view noun) {
  return format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::optional<int64_t> parse_integer(std::string_view text, int base) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  int64_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number, base);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

// Not by from_chars, which would make every command load libm.
std::optional<double> take_number(std::string_view& text) {
  const std::string digits(take_while(text, [](char c) { return is_digit(c) || c == '.'; }));
  char* end = nullptr;
  const double number = std::strtod(digits.c_str(), &end);
  return digits.empty() || *end != '\0' ? std::nullopt : std::optional(number);
}

std::optional<int64_t> parse_size(std::string_view text) {
  const auto given = take_number(text);
  if (!given) return std::nullopt;
  double number = *given;
  std::string unit = to_upper(trim(text));
  if (const size_t power = unit.empty() ? unit.npos : size_units.find(unit[0]); power != unit.npos) {
    number *= static_cast<double>(int64_t{1024} << (10 * power));
    unit.erase(0, unit.substr(1) == "IB" ? 2 : 1);
  }
  if ((!unit.empty() && unit != "B") || number > 1e18) return std::nullopt;
  return static_cast<int64_t>(number);
}

std::string format_size(int64_t bytes) {
  if (bytes < 1024) return format("{}B", bytes);
  double number = static_cast<double>(bytes) / 1024;
  size_t unit = 0;
  for (; number >= 1024 && unit + 1 < size_units.size(); ++unit) number /= 1024;
  return format("{:.4g}{}", number, size_units[unit]);
}

std::vector<std::string> expansions(std::string_view word, const std::vector<std::string>& names) {
  const std::string wanted = to_upper(word);
  std::vector<std::string> found;
  for (const std::string& name : names) {
    const std::string upper = to_upper(name);
    if (upper == wanted) return {name};
    if (!wanted.empty() && upper.starts_with(wanted)) found.push_back(name);
  }
  return found;
}

std::string suggestion(std::string_view word, const std::vector<std::string>& names) {
  const std::string typed = to_lower(word.substr(0, 64));
  size_t nearest = typed.size() > 4 ? 3 : 2;
  std::string advice;
  for (const std::string& name : names) {
    const std::string lower = to_lower(name);
    const bool shuffled = std::is_permutation(typed.begin(), typed.end(), lower.begin(), lower.end());
    const bool close = typed.size() > 3 && (shuffled || lower.starts_with(typed));
    const size_t distance = close ? 1 : edit_distance(typed, lower);
    if (distance >= nearest) continue;
    nearest = distance;
    advice = format("; did you mean {}?", name);
  }
  return advice;
}

size_t utf8_length(std::string_view text) {
  if (text.empty()) return 0;
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return 1;
  const size_t length = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
  if (lead < 0xc2 || lead > 0xf4 || text.size() < length) return 0;
  char32_t code = lead & (0x7fU >> length);
  for (const char c : text.substr(1, length - 1)) {
    if ((c & 0xc0) != 0x80) return 0;
    code = code << 6 | (c & 0x3f);
  }
  const bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
  return overlong || code > 0x10ffff || (code >= 0xd800 && code < 0xe000) ? 0 : length;
}

bool is_utf8(std::string_view text) {
  for (size_t at = 0; at < text.size();) {
    const size_t length = (text[at] & 0x80) == 0 ? 1 : utf8_length(text.substr(at));
    if (length == 0) return false;
    at += length;
  }
  return true;
}

std::string_view utf8_prefix(std::string_view text, size_t bytes) {
  if (bytes >= text.size()) return text;
  for (int step = 0; step < 3 && bytes > 0 && (text[bytes] & 0xc0) == 0x80; ++step) --bytes;
  return text.substr(0, bytes);
}

std::string printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const size_t length = utf8_length(text);
    const bool c1_control = length == 2 && text[0] == '\xc2' && static_cast<unsigned char>(text[1]) < 0xa0;
    if (is_control(text[0])) {
      shown += {'^', static_cast<char>(text[0] ^ 0x40)};
    } else if (length == 0 || c1_control) {
      shown += format("\\x{:02x}", static_cast<unsigned char>(text[0]));
    } else {
      shown += text.substr(0, length);
    }
    text.remove_prefix(length == 0 || c1_control ? 1 : length);
  }
  return shown;
}

std::string shell_quote(std::string_view text) {
  const auto plain = [](char c) {
    return is_alphanumeric(c) || std::string_view("_-+./:,@%").find(c) != std::string_view::npos;
  };
  if (!text.empty() && std::all_of(text.begin(), text.end(), plain)) return std::string(text);
  std::string quoted = "'";
  for (const char c : text) quoted += c == '\'' ? "'\\''" : std::string(1, c);
  return quoted + "'";
}

std::string random_token() {
  std::array<uint64_t, 2> bits{};
  if (getrandom(bits.data(), sizeof bits, 0) != sizeof bits) fail_errno("cannot get random bytes");
  return format("{:016x}{:016x}", bits[0], bits[1]);
}

}  // namespace galaxy
