#include "media/listings.h"

#include <bit>

#include "base/strings.h"
#include "media/recognition.h"

namespace galaxy::media {
namespace {

constexpr std::string_view asa_codes = " 01+-";
constexpr size_t descriptor_size = 4, padded_page_length = 66;

// The three low bits are 1 to print and then move, or 3 only to move. The rest count lines, or name a
// channel.
bool is_machine_code(uint8_t code) {
  return (code % 8 == 1 || code % 8 == 3) && (code < 0x20 || (code >= 0x88 && code < 0xe8));
}

// Removes the first record from `bytes`. Nothing, with `bytes` as it was, if that is not whole.
std::optional<std::string_view> take_record(std::string_view& bytes, const ListingForm& form, bool at_end) {
  size_t start = 0, end = form.record_length, next = end;
  if (form.descriptors) {
    if (bytes.size() < descriptor_size || bytes[2] != 0 || bytes[3] != 0) return std::nullopt;
    start = descriptor_size;
    next = end = size_t{static_cast<uint8_t>(bytes[0])} << 8 | static_cast<uint8_t>(bytes[1]);
  } else if (form.record_length == 0) {
    end = bytes.find_first_of(form.ebcdic ? "\x15\x25" : "\n");
    if (end == bytes.npos && at_end) end = bytes.size();
    next = std::min(end, bytes.size() - 1) + 1;
  }
  if (bytes.empty() || end > bytes.size() || end < start) return std::nullopt;
  std::string_view record = bytes.substr(start, end - start);
  if (next > end && record.ends_with('\r')) record.remove_suffix(1);
  bytes.remove_prefix(next);
  return record;
}

// Removes column 1, and returns the machine code that it holds or was translated from.
uint8_t take_code(std::string_view& record, CarriageControl control) {
  if (control == CarriageControl::machine) {
    const auto code = static_cast<uint8_t>(record[0]);
    record.remove_prefix(1);
    return code;
  }
  std::string character;
  const char32_t first = take_character(record);
  append_character(character, first);
  return first > 0xff ? 0 : static_cast<uint8_t>(usual_charset(Encoding::ebcdic).encode(character)[0]);
}

// Tabs, escapes and letters of other scripts pass for machine codes, so some must be unmistakable.
bool has_machine_codes(const std::vector<std::string_view>& records, const ListingForm& form) {
  bool single = false, unmistakable = false;
  for (std::string_view record : records) {
    const uint8_t code = take_code(record, form.control);
    if (!is_machine_code(code)) return false;
    single |= code == 0x09;
    unmistakable |= code == 0x01 || code == 0x11 || code == 0x19 || code == 0x89 || code == 0x8b;
  }
  return form.control == CarriageControl::translated_machine ? single
                                                             : unmistakable || (form.ebcdic && single);
}

std::optional<ListingForm> with_control(ListingForm form, std::string_view start, bool whole) {
  std::vector<std::string_view> records;
  while (const auto record = take_record(start, form, whole)) {
    if (!record->empty() && *record != "\x1a") records.push_back(*record);
  }
  if (start == "\x1a") start = {};
  if (records.size() < 2 || start.size() > (whole ? 0 : 1000)) return std::nullopt;
  form.control = CarriageControl::machine;
  if (has_machine_codes(records, form)) return form;
  form.control = CarriageControl::translated_machine;
  if (!form.ebcdic && has_machine_codes(records, form)) return form;
  form.control = CarriageControl::asa;
  const std::string codes =
      form.ebcdic ? usual_charset(Encoding::ebcdic).encode(asa_codes) : std::string(asa_codes);
  const bool is_text = !form.ebcdic && !form.descriptors && form.record_length == 0;
  const auto has_code = [&](std::string_view record) { return codes.find(record[0]) != codes.npos; };
  // Blanks alone would also fit a wrong length, or cards. But little else has a printer's length.
  const bool has_printers_length = form.record_length == 133 || form.record_length == 121;
  const auto turns_page = [&](std::string_view record) { return record[0] == codes[2]; };
  const auto spaces = [&](std::string_view record) { return record[0] == codes[0]; };
  if (form.record_length == 80 && std::none_of(records.begin(), records.end(), spaces)) return std::nullopt;
  if (is_text || !std::all_of(records.begin(), records.end(), has_code) ||
      (!has_printers_length && std::none_of(records.begin(), records.end(), turns_page)))
    return std::nullopt;
  return form;
}

// Of the usual lengths that fit the size, the one at which blanks best line up. A final Ctrl-Z may be over.
size_t record_length_of(std::string_view start, uint64_t size, bool ebcdic) {
  const char blank = ebcdic ? '\x40' : ' ';
  size_t best = 0;
  double least_misses = 1;
  for (const size_t length : {133, 121, 137, 145, 151, 132, 120, 81, 80}) {
    if (start.size() <= length || size % length > (start.size() < size || start.ends_with('\x1a') ? 1U : 0U))
      continue;
    double misses = 0;
    for (size_t at = length; at < start.size(); ++at)
      misses += (start[at] == blank) != (start[at - length] == blank) ? 1 : 0;
    misses /= static_cast<double>(start.size() - length);
    if (misses < least_misses) std::tie(best, least_misses) = std::pair(length, misses);
  }
  return best;
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

// As pr and nroff make them: without form feeds, and each ending in a margin of blank lines.
bool has_padded_pages(std::string_view text) {
  if (text.find('\f') != text.npos) return false;
  constexpr size_t margin = 3;
  size_t lines = 0;
  for (bool has_text = false; !text.empty(); ++lines) {
    const bool is_blank_line = trim(take_line(text)).empty();
    const size_t row = lines % padded_page_length;
    has_text = (has_text && row > 0) || !is_blank_line;
    if (row >= padded_page_length - margin && (!is_blank_line || !has_text)) return false;
  }
  return lines >= 2 * padded_page_length;
}

// Follows the paper, to find the last line that is printed on each page.
class PageMeter {
 public:
  void print(std::string_view text) {
    if (!trim(text).empty()) used_ = line_;
  }
  void move(size_t lines) { line_ += lines; }
  void turn() {
    longest_ = std::max(longest_, std::exchange(used_, 0));
    line_ = 1;
    turned_ = true;
  }
  size_t longest() const { return turned_ ? std::max(longest_, used_) : 0; }

 private:
  size_t line_ = 1, used_ = 0, longest_ = 0;
  bool turned_ = false;
};

}  // namespace

std::string ListingForm::description() const {
  const std::string records = descriptors         ? "records of variable length"
                              : record_length > 0 ? format("records of {} bytes", record_length)
                                                  : "lines";
  return format("{}{}, with {} carriage control", ebcdic ? "EBCDIC (code page 037) " : "", records,
                control == CarriageControl::asa ? "ASA" : "IBM machine");
}

std::optional<ListingForm> recognise_listing(std::string_view start, uint64_t size) {
  const bool ebcdic = recognise_encoding(start) == Encoding::ebcdic, whole = start.size() == size;
  std::vector<ListingForm> forms = {{ebcdic, 0, true}, {ebcdic}};
  if (const size_t length =
          ebcdic || start.find('\n') == start.npos ? record_length_of(start, size, ebcdic) : 0)
    forms.push_back({ebcdic, length});
  for (const ListingForm& form : forms) {
    if (const auto found = with_control(form, start, whole)) return found;
  }
  return std::nullopt;
}

uint64_t convert_listing(ByteReader& input, const ListingForm& form, ByteWriter& output) {
  uint64_t skips = 0;
  for (uint64_t number = 1; !input.peek(1).empty(); ++number) {
    constexpr size_t longest_record = 32768;
    std::string_view rest = input.peek(longest_record);
    if (rest == "\x1a") break;
    const size_t before = rest.size();
    std::optional<std::string_view> record = take_record(rest, form, before < longest_record);
    if (!record) fail("{}: record {}, at byte {}, is not whole", input.name(), number, input.offset());
    const bool by_machine = form.control != CarriageControl::asa && !record->empty() && *record != "\x1a";
    const uint8_t code = by_machine ? take_code(*record, form.control) : 0x09;
    if (!is_machine_code(code))
      fail("{}: record {} starts with no machine carriage code", input.name(), number);
    if (code % 8 == 1)
      output.write(form.ebcdic ? usual_charset(Encoding::ebcdic).decode(*record) : std::string(*record));
    const size_t count = code / 8 % 16;
    skips += code >= 0x80 && count > 1 ? 1 : 0;
    output.write(code >= 0x80 ? count == 1 ? "\f" : "\n" : count == 0 ? "\r" : std::string(count, '\n'));
    input.skip(before - rest.size());
  }
  // Without any line feed, a carriage return would be taken for a line's end.
  if (form.control != CarriageControl::asa) output.put('\n');
  output.flush();
  return skips;
}

ColumnOne recognise_column_one(std::string_view start) {
  size_t lines = 0, codes = 0, blanks = 0, pages = 0, letters = 0, numbers = 0, strangers = 0;
  while (!start.empty()) {
    const std::string_view line = trim_right(take_line(start));
    if (line.empty()) continue;
    ++lines;
    codes += asa_codes.find(line[0]) != line.npos ? 1 : 0;
    blanks += line[0] == ' ' ? 1 : 0;
    pages += line[0] == '1' && (line.size() == 1 || !is_digit(line[1])) ? 1 : 0;
    letters += is_letter(line[0]) ? 1 : 0;
    numbers += line.size() > 1 && is_digit(line[0]) && is_digit(line[1]) ? 1 : 0;
    strangers += std::string_view(" 0123+-/,.*$\f\x1a").find(line[0]) == line.npos ? 1 : 0;
  }
  if ((letters + numbers) * 2 > lines) return ColumnOne::text;
  if (strangers > 0) return ColumnOne::partly_unknown;
  return lines >= 10 && codes == lines && pages > 0 && blanks * 3 > lines ? ColumnOne::carriage_control
                                                                          : ColumnOne::unclear;
}

bool is_text_with_fill(std::string_view start) {
  constexpr std::string_view controls{"\0\t\n\v\f\r\x10\x11\x12\x13\x14\x1a", 12};
  return start.find("\r\n") != start.npos && std::all_of(start.begin(), start.end(), [&](char c) {
           return is_control(c) ? controls.find(c) != controls.npos : static_cast<uint8_t>(c) < 0x80;
         });
}

bool has_parity_bits(std::string_view start) {
  const auto is_marked = [](char c) { return static_cast<uint8_t>(c) >= 0x80; };
  const auto is_even = [](char c) { return std::popcount(static_cast<uint8_t>(c)) % 2 == 0; };
  // Both kinds make these of a blank and a carriage return.
  return start.find('\xa0') != start.npos && start.find('\x8d') != start.npos && !is_utf8(start) &&
         (std::all_of(start.begin(), start.end(), is_marked) ||
          std::all_of(start.begin(), start.end(), is_even));
}

size_t longest_page(std::string_view start, bool asa) {
  if (!asa && has_padded_pages(start)) return padded_page_length;
  PageMeter meter;
  for (bool first = true; !start.empty(); first = false) {
    std::string_view line = take_line(start);
    if (asa) {
      const char code = line.empty() ? ' ' : line[0];
      line.remove_prefix(line.empty() ? 0 : 1);
      const size_t lines = code == '0' ? 2 : code == '-' ? 3 : 1;
      if (code != '+') code == '1' || code == '\f' ? meter.turn() : meter.move(lines - (first ? 1 : 0));
    }
    for (size_t feed; (feed = line.find('\f')) != line.npos; line.remove_prefix(feed + 1)) {
      meter.print(line.substr(0, feed));
      meter.turn();
    }
    meter.print(line);
    if (!asa) meter.move(1);
  }
  return meter.longest();
}

}  // namespace galaxy::media
