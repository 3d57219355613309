#include "workers/records/picture.h"

#include <algorithm>

#include "base/error.h"
#include "base/strings.h"

namespace galaxy::workers::records {
namespace {

// CR and DB become these, so that no letter has two meanings.
constexpr std::string_view credit = "cr";
constexpr std::string_view debit = "db";

bool has_any(std::string_view symbols, std::string_view wanted) {
  return symbols.find_first_of(wanted) != symbols.npos;
}

bool has_only(std::string_view symbols, std::string_view wanted) {
  return symbols.find_first_not_of(wanted) == symbols.npos;
}

size_t count_of(std::string_view symbols, std::string_view wanted) {
  return std::count_if(symbols.begin(), symbols.end(),
                       [wanted](char c) { return wanted.find(c) != wanted.npos; });
}

std::string expanded(std::string text) {
  for (const std::string_view currency : {"£", "€", "¥"}) {
    for (size_t at = 0; (at = text.find(currency)) != text.npos;) text.replace(at, currency.size(), "$");
  }
  std::string symbols;
  for (std::string_view rest = text; !rest.empty();) {
    if (rest == "CR" || rest == "DB") return symbols.append(rest == "CR" ? credit : debit);
    if (rest[0] != '(') {
      symbols += rest[0];
      rest.remove_prefix(1);
      continue;
    }
    const size_t close = rest.find(')');
    const int64_t count = close == rest.npos ? 0 : parse_integer(rest.substr(1, close - 1)).value_or(0);
    if (count < 1 || symbols.empty()) fail("a symbol and a count above zero must come with each parenthesis");
    if (static_cast<uint64_t>(count) + symbols.size() > longest_record + 1)
      fail("it is longer than the limit of {} bytes", longest_record);
    symbols.append(count - 1, symbols.back());
    rest.remove_prefix(close + 1);
  }
  return symbols;
}

// The symbols that may hold a digit: a sign or currency symbol does if it floats.
std::string digit_symbols(std::string_view symbols) {
  std::string found = "9Z*";
  for (const char c : {'+', '-', '$'}) {
    if (std::count(symbols.begin(), symbols.end(), c) > 1) found += c;
  }
  return found;
}

int scale_of(std::string_view symbols, std::string_view digits) {
  const size_t point = symbols.find_first_of("V.");
  const size_t first_place = symbols.find('P');
  const auto places = static_cast<int>(count_of(symbols, "P"));
  if (count_of(symbols, "V.") > 1) fail("it has two decimal points");
  if (places == 0)
    return point == symbols.npos ? 0 : static_cast<int>(count_of(symbols.substr(point), digits));
  if (symbols.rfind('P') < symbols.find_first_of(digits) && (point == symbols.npos || point < first_place))
    return places + static_cast<int>(count_of(symbols, digits));
  if (first_place > symbols.find_last_of(digits) && point > symbols.rfind('P')) return -places;
  fail("P can stand only between the digits and the point");
}

// A comma separates thousands, unless the program said DECIMAL-POINT IS COMMA, which no copybook shows.
void settle_point(std::string& symbols, std::optional<char> point) {
  if (point == ',') {
    for (char& c : symbols) c = c == ',' ? '.' : c == '.' ? ',' : c;
    return;
  }
  const size_t comma = symbols.rfind(',');
  if (point || comma == symbols.npos) return;
  const size_t period = symbols.find_first_of("V.");
  if (period == symbols.npos ? count_of(symbols.substr(comma), digit_symbols(symbols)) != 3 : period < comma)
    fail("its comma may be the decimal point; --decimal-point comma or period says which");
}

}  // namespace

Picture Picture::parse(std::string_view text, std::optional<char> point) {
  std::string symbols = expanded(to_upper(text));
  if (const size_t stray = symbols.find_first_not_of("AXNG9SVPZ*+-$,./B0Ecrdb"); stray != symbols.npos)
    fail("'{}' is no symbol of a picture", printable(symbols.substr(stray, 1)));
  Picture picture{.characters = symbols.size() - count_of(symbols, "SVP")};
  if (picture.characters == 0) fail("it has no character");
  if (has_any(symbols, "G")) fail("double-byte text is not read; PIC X of twice the length gives its bytes");
  if (has_any(symbols, "AXN")) {
    if (!has_only(symbols, has_any(symbols, "N") ? "NB0/" : "AX9B0/-.,"))
      fail("it mixes text with the symbols of a number");
    if (has_any(symbols, "N")) picture.category = Category::national;
    return picture;
  }
  // A date such as 99/99/99, or a number with an exponent, is best shown as it is.
  const bool is_plain = has_only(symbols, "9SVP");
  if (has_any(symbols, "E/") || (!is_plain && has_only(symbols, "9B0")) ||
      (has_only(symbols, "9.") && count_of(symbols, ".") > 1) || symbols.find("9-9") != symbols.npos)
    return picture;
  if (symbols.find('S', is_plain ? 1 : 0) != symbols.npos)
    fail("S can stand only first, and not with editing");
  settle_point(symbols, point);
  const std::string digits = digit_symbols(symbols);
  picture.category = is_plain ? Category::number : Category::edited;
  picture.digits = count_of(symbols, digits);
  picture.is_signed = has_any(symbols, "S+-cd");
  if (picture.digits == 0) fail("it has no digit");
  if (picture.digits + count_of(symbols, "P") > (is_plain ? most_digits - 1 : most_digits))
    fail("it has more than the limit of {} digits", most_digits - 1);
  picture.scale = scale_of(symbols, digits);
  std::erase_if(symbols, [](char c) { return c == 'V' || c == 'P'; });
  if (!is_plain) picture.symbols = symbols;
  return picture;
}

bool Picture::read_edited(std::string_view text, Digits& number) const {
  const std::string digit_places = digit_symbols(symbols);
  const size_t last_place = symbols.find_last_of(digit_places);
  number.size = 0;
  number.negative = false;
  bool has_started = false;
  for (size_t i = 0; i < symbols.size(); ++i) {
    const char symbol = symbols[i];
    const char c = text[i];
    const bool is_place = digit_places.find(symbol) != digit_places.npos;
    if (is_place) number.text[number.size++] = is_digit(c) ? c : '0';
    if (is_place && is_digit(c)) {
      has_started = true;
    } else if (symbol == 'c' || symbol == 'd') {
      number.negative = text.substr(i) == (symbol == 'c' ? "CR" : "DB");
      return number.negative || has_only(text.substr(i), " *");
    } else if (has_started && i <= last_place) {
      // Among the digits there is only what the picture inserts.
      if (is_place || (symbol == 'B' ? c != ' ' : symbol == '0' ? c != '0' : c != ',' && c != '.'))
        return false;
    } else if (c == '-' && has_any(symbols, "+-")) {
      number.negative = true;
    } else if (c == '.' || c == ',' || c == '0') {
      if (symbol != '.' && symbol != ',' && symbol != '0') return false;
    } else if (symbol == '9' || (c != ' ' && symbols.find(c) == symbols.npos) || is_alphanumeric(c)) {
      return false;
    }
  }
  return true;
}

}  // namespace galaxy::workers::records
