#include "workers/records/fields.h"

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>

#include "base/strings.h"

namespace galaxy::workers::records {
namespace {

using Category = Picture::Category;
using media::byte_at;

// The traits of a code.
constexpr uint8_t is_respelled = 1;  // It is not one byte of ASCII in the output.
constexpr uint8_t needs_quotes = 2;
constexpr uint8_t is_no_character = 4;
constexpr uint8_t is_zero = 8;
constexpr uint8_t is_beyond_ascii = 16;  // In text that may be UTF-8.

constexpr uint8_t not_plain = 0x80;

bool starts_formula(char c) {
  return c == '=' || c == '+' || c == '-' || c == '@' || c == '\t' || c == '\r';
}

bool is_control_character(char32_t character) {
  const bool is_space = character == '\t' || character == '\n' || character == '\r';
  return !is_space && (character < ' ' || (character >= 0x7f && character < 0xa0) || character == 0xfffd);
}

// Inside quotes.
std::string escaped(std::string_view text, TableForm form) {
  std::string spelled;
  for (const char c : text) {
    if (form == TableForm::jsonl && static_cast<uint8_t>(c) < ' ') {
      spelled += format("\\u{:04x}", static_cast<int>(c));
      continue;
    }
    if (c == '"' || (c == '\\' && form == TableForm::jsonl)) spelled += form == TableForm::jsonl ? '\\' : '"';
    spelled += c;
  }
  return spelled;
}

void put(std::string_view text, char*& out) {
  out = std::copy(text.begin(), text.end(), out);
}

bool is_all(std::string_view bytes, char code) {
  return bytes.find_first_not_of(code) == bytes.npos;
}

// Of one to eight bytes.
uint64_t unsigned_in(std::string_view bytes, bool is_little) {
  const size_t unused = 64 - 8 * bytes.size();
  uint64_t number = 0;
  if (bytes.size() >= 4) {
    // The first four and the last four, which may overlap.
    uint32_t ends[2];
    std::memcpy(&ends[0], bytes.data(), 4);
    std::memcpy(&ends[1], bytes.data() + bytes.size() - 4, 4);
    number = uint64_t{be32toh(ends[0])} << (32 - unused) | be32toh(ends[1]);
  } else {
    number = media::big_endian(bytes);
  }
  return is_little ? __builtin_bswap64(number) >> unused : number;
}

void write_digits(const Digits& digits, int scale, char*& out) {
  const std::string_view significant = digits.significant();
  const auto count = static_cast<int>(significant.size());
  const int whole = std::clamp(count - scale, 0, count);
  if (digits.negative && count > 0) *out++ = '-';
  put(whole > 0 ? significant.substr(0, whole) : "0", out);
  out = std::fill_n(out, count > 0 ? std::max(-scale, 0) : 0, '0');
  if (scale > 0) *out++ = '.';
  out = std::fill_n(out, std::max(scale - count, 0), '0');
  put(significant.substr(whole), out);
}

// A number of up to this many digits fits a register, a half-byte each, and is written without loops.
constexpr size_t most_short_digits = 15;

// Writes the last `count` half-bytes as digits, and may spoil 16 bytes.
char* put_half_bytes(uint64_t number, int count, char* out) {
  number <<= 64 - 4 * count;
  for (const int half : {0, 1}) {
    uint64_t spread = half == 0 ? number >> 32 : number & 0xffffffff;
    spread = (spread << 16 | spread) & 0x0000ffff0000ffff;
    spread = (spread << 8 | spread) & 0x00ff00ff00ff00ff;
    spread = htobe64(((spread << 4 | spread) & media::eight_times(0xf)) | media::eight_times('0'));
    std::memcpy(out + sizeof spread * half, &spread, sizeof spread);
  }
  return out + count;
}

char* put_short_decimal(uint64_t number, bool negative, int scale, char* out) {
  const uint64_t whole = number >> 4 * scale;
  *out = '-';
  out = put_half_bytes(whole, (67 - std::countl_zero(whole | 1)) / 4,
                       out + static_cast<int>(negative & (number != 0)));
  if (scale == 0) return out;
  *out = '.';
  return put_half_bytes(number, scale, out + 1);
}

}  // namespace

std::string quoted(std::string_view text, TableForm form) {
  if (form == TableForm::csv && text.find_first_of(",\"\r\n") == text.npos) return std::string(text);
  return '"' + escaped(text, form) + '"';
}

bool is_number(const Item& item) {
  return !item.is_group() && item.picture.category >= Category::number;
}

std::string_view kind_of(const Item& item) {
  if (item.is_group()) return "group";
  if (item.is_binary()) return "binary";
  if (item.is_float()) return "floating";
  if (item.storage == Storage::national) return "national";
  if (item.storage != Storage::display) return "packed";
  return item.picture.category == Category::text     ? "text"
         : item.picture.category == Category::edited ? "edited"
                                                     : "zoned";
}

Fields::Fields(const media::Charset& charset, const Dialect& dialect, TableForm form, bool guards_formulas)
    : charset_(charset),
      dialect_(dialect),
      is_json_(form == TableForm::jsonl),
      guards_formulas_(guards_formulas && !is_json_),
      is_ebcdic_(charset.blank() != ' ') {
  for (size_t code = 0; code < 256; ++code) {
    const std::string text = code == 0 ? " " : charset.decode(std::string(1, static_cast<char>(code)));
    const std::string spelled = escaped(text, form);
    std::string_view rest = text;
    ascii_[code] = text.size() == 1 ? text[0] : '\0';
    spellings_[code].size = static_cast<uint8_t>(spelled.copy(spellings_[code].bytes.data(), 6));
    if (spelled.size() > 1) traits_[code] |= is_respelled;
    if (!is_json_ && text.find_first_of(",\"\r\n") != text.npos) traits_[code] |= needs_quotes;
    if (code >= 0x80 && charset.name() == "ascii") {
      traits_[code] |= is_beyond_ascii;
    } else if (is_control_character(media::take_character(rest))) {
      traits_[code] |= is_no_character;
    }
  }
  traits_[0] = is_zero;
  for (size_t code = 0; code < 256; ++code)
    plain_[code] = traits_[code] != 0 ? not_plain : static_cast<uint8_t>(ascii_[code]);
}

Outcome Fields::write_unusual_text(std::string_view whole, char*& out) const {
  const TableForm form = is_json_ ? TableForm::jsonl : TableForm::csv;
  std::string_view bytes = whole.substr(0, media::length_without(whole, charset_.blank()));
  while (!bytes.empty() && (bytes.back() == charset_.blank() || bytes.back() == '\0')) bytes.remove_suffix(1);
  unsigned traits = 0;
  for (const char code : bytes) traits |= traits_[static_cast<uint8_t>(code)];
  if ((traits & is_no_character) != 0 || ((traits & is_beyond_ascii) != 0 && !is_utf8(bytes))) {
    put(quoted(hexadecimal(whole, SIZE_MAX), form), out);
    return Outcome::hexadecimal;
  }
  const bool has_quotes = is_json_ || (traits & needs_quotes) != 0;
  const bool is_guarded = guards_formulas_ && starts_formula(ascii_[byte_at(whole, 0)]);
  char* next = out;
  if (has_quotes) *next++ = '"';
  if (is_guarded) *next++ = '\'';
  for (const char code : bytes) {
    const Spelling& spelling = spellings_[static_cast<uint8_t>(code)];
    std::memcpy(next, &spelling, sizeof spelling);
    next += spelling.size;
  }
  if (has_quotes) *next++ = '"';
  out = next;
  return (traits & is_zero) != 0 ? Outcome::zero_bytes : is_guarded ? Outcome::formula : Outcome::sound;
}

Outcome Fields::write_text(std::string_view bytes, char*& out) const {
  char* const start = out + (is_json_ ? 1 : 0);
  const bool is_plain = (media::translate(plain_, bytes, start) & not_plain) == 0;
  if (!is_plain || (guards_formulas_ && starts_formula(*start))) return write_unusual_text(bytes, out);
  char* next = start + media::length_without(bytes, charset_.blank());
  if (is_json_) *out = *next++ = '"';
  out = next;
  return Outcome::sound;
}

Outcome Fields::write_national(std::string_view bytes, char*& out) const {
  const TableForm form = is_json_ ? TableForm::jsonl : TableForm::csv;
  std::string text;
  for (size_t at = 0; at + 1 < bytes.size(); at += 2) {
    char32_t character = media::big_endian(bytes.substr(at, 2));
    const char32_t second = media::big_endian(bytes.substr(at + 2, 2));
    if (character >> 10 == 0x36 && second >> 10 == 0x37) {
      character = 0x10000 + ((character & 0x3ff) << 10 | (second & 0x3ff));
      at += 2;
    }
    if (character == 0 && is_all(bytes.substr(at), '\0')) break;
    if (is_control_character(character) || character >> 11 == 0x1b) {
      put(quoted(hexadecimal(bytes, SIZE_MAX), form), out);
      return Outcome::hexadecimal;
    }
    media::append_character(text, character);
  }
  text.erase(text.find_last_not_of(' ') + 1);
  const bool is_guarded = guards_formulas_ && !text.empty() && starts_formula(text[0]);
  put(quoted(is_guarded ? "'" + text : text, form), out);
  return is_guarded ? Outcome::formula : Outcome::sound;
}

Outcome Fields::write_float(std::string_view bytes, char*& out) const {
  constexpr size_t room = 32;
  const uint64_t bits = unsigned_in(bytes, dialect_.floats == Dialect::Floats::ieee_little);
  const bool is_short = bytes.size() == 4;
  double value = is_short ? std::bit_cast<float>(static_cast<uint32_t>(bits)) : std::bit_cast<double>(bits);
  if (is_all(bytes, charset_.blank()) || is_all(bytes, '\xff')) return Outcome::no_value;
  if (dialect_.floats == Dialect::Floats::hexadecimal) {
    // A sign, a power of 16 with 64 added, and a fraction.
    const int fraction_bits = is_short ? 24 : 56;
    const int power = static_cast<int>(bits >> fraction_bits & 0x7f) - 64;
    value = std::ldexp(static_cast<double>(bits & ((uint64_t{1} << fraction_bits) - 1)),
                       4 * power - fraction_bits);
    if (value != 0 && bits >> (fraction_bits + 7) != 0) value = -value;
  } else if (!std::isfinite(value)) {
    return Outcome::bad;
  } else if (is_short) {
    out = std::to_chars(out, out + room, static_cast<float>(value)).ptr;
    return Outcome::sound;
  }
  out = std::to_chars(out, out + room, value).ptr;
  return Outcome::sound;
}

uint64_t Fields::binary_magnitude(const Item& item, std::string_view bytes, bool& negative) const {
  const bool is_little = item.storage == Storage::native_binary
                             ? dialect_.native_is_little
                             : item.storage == Storage::binary && dialect_.binary_is_little;
  const uint64_t number = unsigned_in(bytes, is_little);
  const size_t unused = 64 - 8 * bytes.size();
  negative = item.picture.is_signed && number << unused >> 63 != 0;
  return negative ? -number << unused >> unused : number;
}

bool Fields::read_display(const Item& item, std::string_view bytes, Digits& digits) const {
  if (!item.sign_is_separate) {
    // EBCDIC's unsigned fields often have a plus sign, from a move of the group.
    const size_t sign_at = !item.picture.is_signed && !is_ebcdic_ ? SIZE_MAX
                           : item.sign_leads                      ? 0
                                                                  : bytes.size() - 1;
    return read_zoned(bytes, is_ebcdic_, sign_at, digits);
  }
  const char sign = ascii_[byte_at(bytes, item.sign_leads ? 0 : bytes.size() - 1)];
  const bool is_sound =
      read_zoned(bytes.substr(item.sign_leads ? 1 : 0, bytes.size() - 1), is_ebcdic_, SIZE_MAX, digits);
  digits.negative = sign == '-';
  return is_sound && (sign == '-' || sign == '+');
}

bool Fields::read_edited(const Item& item, std::string_view bytes, Digits& digits) const {
  // Each code page has its own currency sign where code page 037 has the dollar.
  std::string text(bytes);
  for (char& c : text) {
    const auto code = static_cast<uint8_t>(c);
    const bool is_currency =
        is_ebcdic_ ? code == 0x5b || code == 0x9f : code == 0xa3 || code == 0xa4 || code == 0xa5;
    c = is_currency ? '$' : code == 0 ? '\0' : ascii_[code];
  }
  return item.picture.read_edited(text, digits);
}

Outcome Fields::judge_unread(const Item& item, std::string_view bytes, Digits& digits) const {
  const char blank = charset_.blank();
  if (item.blank_when_zero && is_all(bytes, blank)) {
    digits.size = 0;
    return Outcome::sound;
  }
  if (is_all(bytes, blank) || is_all(bytes, '\0') || is_all(bytes, '\xff')) return Outcome::no_value;
  if (item.storage != Storage::display || item.picture.category != Category::number) return Outcome::bad;
  // Fill after the digits would hide where the point is.
  const auto is_fill = [blank](char code) { return code == blank || code == '\0'; };
  std::string_view written = bytes;
  while (!written.empty() && is_fill(written.front())) written.remove_prefix(1);
  while (!written.empty() && is_fill(written.back()) && item.picture.scale == 0) written.remove_suffix(1);
  if (written.empty()) return Outcome::no_value;
  const char sign = ascii_[byte_at(written, 0)];
  const bool has_sign = item.picture.is_signed && written.size() > 1 && (sign == '-' || sign == '+');
  const bool is_read =
      has_sign ? read_zoned(written.substr(1), is_ebcdic_, SIZE_MAX, digits)
               : written.size() > (item.sign_is_separate ? 1 : 0) && read_display(item, written, digits);
  if (has_sign) digits.negative = sign == '-';
  return is_read && (item.picture.is_signed || !digits.negative) ? Outcome::padded : Outcome::bad;
}

Outcome Fields::read_number(const Item& item, std::string_view bytes, Digits& digits) const {
  if (item.is_binary()) {
    digits.size =
        std::to_chars(digits.text, digits.text + most_digits, binary_magnitude(item, bytes, digits.negative))
            .ptr -
        digits.text;
    return Outcome::sound;
  }
  const bool is_display = item.storage == Storage::display;
  const bool is_read = item.storage == Storage::packed             ? read_packed(bytes, digits)
                       : !is_display                               ? read_half_bytes(bytes, digits)
                       : item.picture.category == Category::number ? read_display(item, bytes, digits)
                                                                   : read_edited(item, bytes, digits);
  if (!is_read || (digits.negative && !item.picture.is_signed)) return judge_unread(item, bytes, digits);
  return digits.size > item.picture.digits && digits.text[0] != '0' ? Outcome::extra_digit : Outcome::sound;
}

bool Fields::write_usual_decimal(const Item& item, std::string_view bytes, char*& out) const {
  const Picture& picture = item.picture;
  if (picture.digits > most_short_digits || picture.scale < 0 ||
      picture.scale > static_cast<int>(most_short_digits))
    return false;
  uint64_t number = 0;
  bool negative = false;
  if (item.storage == Storage::packed) {
    number = unsigned_in(bytes, false);
    const unsigned sign = number & 0xf;
    if (sign < 0xc) return false;
    negative = sign == 0xd;
    number >>= 4;
  } else {
    if (item.sign_leads || item.sign_is_separate) return false;
    const unsigned zero = is_ebcdic_ ? 0xf0 : '0';
    unsigned zones = 0;
    for (size_t i = 0; i + 1 < bytes.size(); ++i) {
      zones |= byte_at(bytes, i) ^ zero;
      number = number << 4 | (byte_at(bytes, i) & 0xfU);
    }
    const int last = signed_digit(bytes.back(), is_ebcdic_, negative);
    if (zones > 0xf || last < 0 || (!picture.is_signed && (byte_at(bytes, bytes.size() - 1) ^ zero) > 9))
      return false;
    number = number << 4 | static_cast<unsigned>(last);
  }
  // A half-byte above 9 has its high bit, and one of the next two.
  const bool has_only_digits = (number & (number << 1 | number << 2) & 0x8888888888888888) == 0;
  if (!has_only_digits || number >> 4 * picture.digits != 0 || (negative & !picture.is_signed)) return false;
  out = put_short_decimal(number, negative, picture.scale, out);
  return true;
}

Outcome Fields::write(const Item& item, std::string_view bytes, char*& out) const {
  if (item.picture.category == Category::text) return write_text(bytes, out);
  if (item.picture.category == Category::national) return write_national(bytes, out);
  if (item.is_float()) return write_float(bytes, out);
  if (item.is_binary() && item.picture.scale == 0) {
    bool negative = false;
    const uint64_t magnitude = binary_magnitude(item, bytes, negative);
    *out = '-';
    out = std::to_chars(out + (negative ? 1 : 0), out + most_digits, magnitude).ptr;
    return Outcome::sound;
  }
  const bool is_decimal = item.storage == Storage::packed ||
                          (item.storage == Storage::display && item.picture.category == Category::number);
  if (is_decimal && write_usual_decimal(item, bytes, out)) return Outcome::sound;
  Digits digits;
  const Outcome outcome = read_number(item, bytes, digits);
  if (outcome < Outcome::no_value) write_digits(digits, item.picture.scale, out);
  return outcome;
}

std::optional<Integer> Fields::integer(const Item& item, std::string_view bytes) const {
  Digits digits;
  if (bytes.size() < item.size || read_number(item, bytes, digits) >= Outcome::no_value ||
      digits.significant().size() >= most_digits)
    return std::nullopt;
  Integer number = 0;
  for (const char digit : digits.significant()) number = number * 10 + (digit - '0');
  return digits.negative ? -number : number;
}

}  // namespace galaxy::workers::records
