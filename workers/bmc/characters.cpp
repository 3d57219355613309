#include "workers/bmc/characters.h"

#include "base/error.h"
#include "base/strings.h"
#include "base/text_reader.h"
#include "media/bcd.h"
#include "workers/bmc/words.h"

namespace galaxy::workers::bmc {
namespace {

// By HBCD code. A tilde stands for a character that GBCD lacks.
constexpr std::string_view hbcd_glyphs = "0123456789'=: >&+ABCDEFGHI;.)%~?-JKLMNOPQR#$*\"~!</STUVWXYZ@,(~~~";

// HBCD is punched like GBCD with the same code, but for these.
media::Column hbcd_punches(uint8_t code) {
  constexpr media::Column two_eight = 0202;
  switch (code) {
    case 015:
      return 0;
    case 020:
      return media::gbcd_punches(060);
    case 032:
      return 04000 | two_eight;
    case 037:
      return 04000;
    case 052:
      return 02000 | two_eight;
    case 057:
      return 02000;
    case 060:
      return media::gbcd_punches(015);
    default:
      return media::gbcd_punches(code);
  }
}

struct CardCode {
  std::array<std::optional<char>, 4096> codes;
  std::array<std::optional<media::Column>, 64> punches;

  explicit CardCode(bool h2000) {
    for (uint8_t own = 0; own < 64; ++own) {
      const size_t code = h2000 ? media::gbcd_glyphs.find(hbcd_glyphs[own]) : own;
      if (code == std::string_view::npos) continue;
      punches[code] = h2000 ? hbcd_punches(own) : media::gbcd_punches(own);
      codes[*punches[code]] = static_cast<char>(code);
    }
  }
};

const CardCode& card_code(bool h2000) {
  static const CardCode codes[] = {CardCode(false), CardCode(true)};
  return codes[h2000 ? 1 : 0];
}

}  // namespace

const media::Charset& gbcd() {
  static const media::Charset& charset = media::Charset::named("gbcd");
  return charset;
}

std::string gbcd_of_ascii(std::string_view text, bool& exact) {
  std::string glyphs(text);
  for (char& c : glyphs) {
    if (c >= ' ' && c <= '_') continue;
    exact = false;
    if (!is_letter(c)) c = c == '`' ? '@' : c == '{' ? '[' : c == '}' ? ']' : ' ';
  }
  return gbcd().encode(glyphs);
}

std::optional<char> code_of_punches(media::Column column, bool h2000) {
  return card_code(h2000).codes[column];
}

std::optional<media::Column> punches_of_code(char code, bool h2000) {
  return card_code(h2000).punches[code];
}

Transliteration::Transliteration() {
  for (char code = 0; code < 64; ++code) standard_[code] = foreign_[code] = code;
}

void Transliteration::replace(int code, int standard) {
  standard_[code] = static_cast<char>(standard);
  if (standard != gbcd_blank || standard_[gbcd_blank] != gbcd_blank)
    foreign_[standard] = static_cast<char>(code);
}

Transliteration Transliteration::named(std::string_view name) {
  using Pairs = std::initializer_list<std::pair<int, int>>;
  const Pairs fortran = {{013, 075}, {014, name == "IBMC" ? 076 : 057}, {015, 013}, {032, 060}, {034, 055},
                         {074, 035}};
  const Pairs extended = {{012, 015}, {015, 057}, {016, 075}, {017, 076}, {034, 036},
                          {036, 060}, {072, 020}, {075, 020}, {076, 016}, {077, 017}};
  Transliteration table;
  for (const auto& [code, standard] : name == "IBMEL" ? extended : fortran) table.replace(code, standard);
  return table;
}

Transliteration Transliteration::parse(std::string_view text, const std::string& file) {
  Transliteration table;
  TextReader lines(text, file);
  uint64_t seen = 0;
  for (std::string line; lines.next(line);) {
    const auto fields = split_words(line.substr(0, line.find('#')));
    if (fields.empty()) continue;
    const int64_t code = parse_integer(fields[0], 8).value_or(-1);
    const int64_t standard = fields.size() == 2 ? parse_integer(fields[1], 8).value_or(-1) : -1;
    if (((code | standard) & ~077) != 0)
      fail("{}:{}: a line has two octal codes from 00 to 77, the G-225's and GBCD's", file,
           lines.line_number());
    if ((seen >> code & 1) != 0) fail("{}:{}: code {:02o} is given twice", file, lines.line_number(), code);
    seen |= uint64_t{1} << code;
    table.replace(static_cast<int>(code), static_cast<int>(standard));
  }
  if (seen == 0) fail("{} holds no codes", file);
  return table;
}

bool Transliteration::to_standard(std::string& characters) const {
  bool exact = true;
  for (char& code : characters) {
    exact = exact && (standard_[code] != gbcd_blank || code == foreign_[gbcd_blank]);
    code = standard_[code];
  }
  return exact;
}

bool Transliteration::to_foreign(std::string& characters) const {
  bool exact = true;
  for (char& code : characters) {
    exact = exact && standard_[foreign_[code]] == code;
    code = foreign_[code];
  }
  return exact;
}

}  // namespace galaxy::workers::bmc
