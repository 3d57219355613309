#include "workers/merge/value_keys.h"

#include <algorithm>

#include "base/strings.h"
#include "workers/common/decimal.h"

namespace galaxy::workers::merge {
namespace {

using Kind = ControlField::Kind;

constexpr size_t longest_shown = 200;
constexpr int64_t largest_exponent = 30000;

// The first byte of a number's key.
enum class Sign : char { empty, negative, zero, positive };

void invert(char* first, char* end) {
  for (; first != end; ++first) *first = static_cast<char>(~*first);
}

// A zero byte ends it, so the two lowest bytes take two each.
char* put_text(std::string_view text, bool is_quoted, char* out) {
  for (size_t i = 0; i < text.size(); i += is_quoted && text[i] == '"' ? 2 : 1) {
    const bool is_low = static_cast<uint8_t>(text[i]) <= 1;
    if (is_low) *out++ = 1;
    *out++ = static_cast<char>(text[i] + (is_low ? 1 : 0));
  }
  *out++ = 0;
  return out;
}

char pair_of(char first, char second) {
  return static_cast<char>(1 + 10 * (first - '0') + (second - '0'));
}

char* put_pairs(std::string_view digits, char* out) {
  for (size_t i = 1; i < digits.size(); i += 2) *out++ = pair_of(digits[i - 1], digits[i]);
  if (digits.size() % 2 != 0) *out++ = pair_of(digits.back(), '0');
  return out;
}

// The sign, the place of the first digit, and the digits in pairs. Null if that place is out of range.
char* put_number(bool negative, std::string_view whole, std::string_view fraction, int64_t exponent,
                 char* out) {
  while (whole.starts_with('0')) whole.remove_prefix(1);
  for (; whole.empty() && fraction.starts_with('0'); --exponent) fraction.remove_prefix(1);
  exponent += static_cast<int64_t>(whole.size());
  while (fraction.ends_with('0')) fraction.remove_suffix(1);
  while (fraction.empty() && whole.ends_with('0')) whole.remove_suffix(1);
  const size_t count = whole.size() + fraction.size();
  *out++ = static_cast<char>(count == 0 ? Sign::zero : negative ? Sign::negative : Sign::positive);
  if (count == 0) return out;
  if (std::abs(exponent) > largest_exponent) return nullptr;
  char* const start = out;
  *out++ = static_cast<char>((exponent + 0x8000) >> 8);
  *out++ = static_cast<char>(exponent + 0x8000);
  if (fraction.empty()) {
    out = put_pairs(whole, out);
  } else {
    // An odd digit of the whole part pairs with the first of the fraction.
    const size_t odd = whole.size() % 2;
    out = put_pairs(whole.substr(0, whole.size() - odd), out);
    if (odd != 0) *out++ = pair_of(whole.back(), fraction[0]);
    out = put_pairs(fraction.substr(odd), out);
  }
  *out++ = 0;
  if (negative) invert(start, out);
  return out;
}

std::string_view take_digits(std::string_view& text) {
  size_t count = 0;
  while (count < text.size() && is_digit(text[count])) ++count;
  const std::string_view digits = text.substr(0, count);
  text.remove_prefix(count);
  return digits;
}

// Null if it is no number.
char* put_written_number(std::string_view text, char* out) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  if (text.empty()) {
    *out++ = static_cast<char>(Sign::empty);
    return out;
  }
  const bool negative = text[0] == '-';
  if (negative || text[0] == '+') text.remove_prefix(1);
  const std::string_view whole = take_digits(text);
  if (text.starts_with('.')) text.remove_prefix(1);
  const std::string_view fraction = take_digits(text);
  int64_t exponent = text.empty() ? 0 : INT64_MAX;
  if (text.starts_with('e') || text.starts_with('E'))
    exponent = parse_integer(text.substr(1)).value_or(INT64_MAX);
  if ((whole.empty() && fraction.empty()) || exponent > largest_exponent || exponent < -largest_exponent)
    return nullptr;
  return put_number(negative, whole, fraction, exponent, out);
}

bool read_decimal(std::string_view bytes, Kind kind, Digits& digits) {
  return kind == Kind::packed ? read_packed(bytes, digits)
                              : read_zoned(bytes, media::byte_at(bytes, 0) >= 0x80, bytes.size() - 1, digits);
}

char* put_delimited(std::string_view record, const ControlField& field, const Delimited& delimited,
                    char* out) {
  const auto found = delimited.field(record, field.start);
  if (!found) {
    throw BadKey(format("it has no field {}, as '{}' cuts it into {}", field.start + 1,
                        printable({&delimited.separator, 1}), delimited.fields(record).size()));
  }
  if (field.kind == Kind::text_field) return put_text(found->text, found->is_quoted, out);
  if (char* const end = put_written_number(found->text, out)) return end;
  throw BadKey(format("field {} is no number: '{}'", field.start + 1,
                      printable(found->text.substr(0, longest_shown))));
}

char* put_placed(std::string_view record, const ControlField& field, char* out) {
  const std::string_view bytes = field.in(record);
  if (field.kind == Kind::bytes) return put_text(bytes, false, out);
  if (bytes.size() < field.length)
    throw BadKey(
        format("it has {} bytes, and its key ends at {}", record.size(), field.start + field.length));
  if (field.kind == Kind::binary) {
    std::copy(bytes.begin(), bytes.end(), out);
    *out = static_cast<char>(*out ^ 0x80);
    return out + bytes.size();
  }
  Digits digits;
  if (!read_decimal(bytes, field.kind, digits))
    throw BadKey(format("position {} holds {}, which is no {} number", field.start + 1, hexadecimal(bytes),
                        field.kind == Kind::packed ? "packed" : "zoned"));
  return put_number(digits.negative, digits.significant(), "", 0, out);
}

}  // namespace

// It runs for every record, and the calls between its small steps would cost as much as the steps.
[[gnu::flatten]] std::string_view value_key(std::string_view record, const std::vector<ControlField>& fields,
                                            const Delimited& delimited, std::vector<char>& buffer) {
  size_t size = 0;
  for (const ControlField& field : fields) {
    const size_t room = size + 2 * record.size() + 2 * sizeof(KeyPrefix);
    if (buffer.size() < room) [[unlikely]]
      buffer.resize(room);
    char* const start = buffer.data() + size;
    char* const end = field.is_delimited() ? put_delimited(record, field, delimited, start)
                                           : put_placed(record, field, start);
    if (field.descending) invert(start, end);
    size += end - start;
  }
  std::fill_n(buffer.data() + size, sizeof(KeyPrefix), '\0');
  return {buffer.data(), size};
}

std::string show_value(std::string_view record, const ControlField& field, const Delimited& delimited) {
  if (field.is_delimited())
    return format(
        "'{}'",
        printable(
            delimited.field(record, field.start).value_or(Delimited::Field()).text.substr(0, longest_shown)));
  const std::string_view bytes = field.in(record);
  Digits digits;
  if (field.kind == Kind::binary || !read_decimal(bytes, field.kind, digits)) return hexadecimal(bytes);
  return digits.significant().empty() ? "0"
                                      : format("{}{}", digits.negative ? "-" : "", digits.significant());
}

}  // namespace galaxy::workers::merge
