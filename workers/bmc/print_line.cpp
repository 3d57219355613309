#include "workers/bmc/print_line.h"

#include <algorithm>

#include "base/format.h"
#include "base/strings.h"
#include "media/bcd.h"
#include "workers/bmc/characters.h"

namespace galaxy::workers::bmc {
namespace {

constexpr char ignore = 017;
constexpr char escape = 077;
constexpr char ascii_lines = 013;
constexpr char ascii_channel = 014;
constexpr char ascii_blanks = 037;
constexpr char ascii_ignore = 0177;
constexpr size_t page_word_at = 17 * word_size + 1;
constexpr size_t page_number_at = 18 * word_size;

PrintLine read_bcd(std::string_view codes) {
  PrintLine line;
  for (size_t i = 0; i < codes.size(); ++i) {
    if (codes[i] != escape) {
      if (codes[i] != ignore) line.text += media::gbcd_glyphs[codes[i]];
      continue;
    }
    if (++i == codes.size()) break;
    const int control = codes[i];
    if (control < 020) return {line.text, control};
    if (control < 040) return {line.text, 1, control - 020};
    if (control < 060) line.text.append(size_t{8} * (control & 017), ' ');
    if (control == escape && ++i < codes.size()) line.text += media::gbcd_glyphs[codes[i]];
  }
  return line;
}

PrintLine read_ascii(std::string_view text) {
  PrintLine line;
  for (size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (!is_control(c)) {
      line.text += c;
    } else if ((c == ascii_lines || c == ascii_channel || c == ascii_blanks || c == '\t') &&
               ++i < text.size()) {
      const int count = text[i] & 0177;
      if (c == ascii_lines) return {line.text, count};
      if (c == ascii_channel) return {line.text, 1, count};
      line.text.resize(
          c == ascii_blanks ? line.text.size() + count : std::max<size_t>(line.text.size() + 1, count) - 1,
          ' ');
    }
  }
  return line;
}

}  // namespace

PrintLine read_print_line(const Record& record) {
  PrintLine line = record.is_ascii() ? read_ascii(ascii_of(record)) : read_bcd(record.characters);
  line.text.resize(trim_right(line.text).size());
  return line;
}

std::string plain_text(const Record& record) {
  if (!record.is_ascii()) return gbcd().decode(gbcd().without_trailing_blanks(record.characters));
  std::string text = ascii_of(record);
  std::erase_if(text, [](char c) { return c == ascii_ignore || c == '\0'; });
  text.erase(text.find_last_not_of(" \r\n") + 1);
  return text;
}

Record write_print_line(const PrintLine& line, bool ascii, std::string& storage, bool& exact) {
  if (ascii) {
    std::string text = line.text;
    exact = exact && std::none_of(text.begin(), text.end(), is_control);
    std::replace_if(text.begin(), text.end(), is_control, ' ');
    text +=
        {line.channel ? ascii_channel : ascii_lines, static_cast<char>(line.channel.value_or(line.lines))};
    return ascii_record(text, Media::ascii_print, storage);
  }
  storage.clear();
  for (const char code : gbcd_of_ascii(line.text, exact)) {
    if (code == ignore || code == escape) storage += {escape, escape};
    storage += code;
  }
  // Table 2-1: BCD slews at most 15 lines, and 64 or more become a new page.
  const int slew = line.channel       ? 020 + (*line.channel & 017)
                   : line.lines >= 64 ? 020
                                      : std::min(line.lines, 15);
  storage += {escape, static_cast<char>(slew)};
  fill_last_word(storage, ignore);
  return {.characters = storage, .media = Media::bcd_print};
}

PrintLine page_heading(uint64_t page) {
  return {format("{:{}}PAGE {:6}", "", page_word_at, page % 1000000), 2};
}

std::optional<int64_t> page_number_of(const Record& record, const PrintLine& line) {
  const std::string text = record.is_ascii() ? line.text : gbcd().decode(record.characters);
  if (text.size() < page_number_at + word_size || text.substr(page_word_at, 4) != "PAGE") return std::nullopt;
  return parse_integer(trim(text.substr(page_number_at, word_size)));
}

}  // namespace galaxy::workers::bmc
