#include "media/labels.h"

#include <algorithm>

#include "base/strings.h"
#include "media/bcd.h"

namespace galaxy::media {
namespace {

constexpr size_t label_size = 80;

// From cyyddd. Writers that knew no century digit left it blank after 1999 too, and no label is older than
// 1960.
std::string date_of(std::string_view text) {
  if (!std::all_of(text.begin() + 1, text.end(), is_digit)) return "";
  int64_t year = *parse_integer(text.substr(1, 2));
  int64_t day = *parse_integer(text.substr(3));
  year += is_digit(text[0]) ? 2000 + 100 * (text[0] - '0') : year < 60 ? 2000 : 1900;
  const bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
  int month = 1;
  for (const int days : {31, leap ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}) {
    if (day >= 1 && day <= days) return format("{}-{:02}-{:02}", year, month, day);
    day -= days;
    ++month;
  }
  return "";
}

RecordFormat format_of(const Label& label) {
  const char letter = label.text[4];
  RecordFormat result;
  if (std::string_view("FVDS").find(letter) != std::string_view::npos)
    result.kind = static_cast<RecordFormat::Kind>(letter);
  result.block_size = label.number(6, 10).value_or(0);
  result.record_length = label.number(11, 15).value_or(0);
  if (label.standard == LabelStandard::ibm) {
    if (result.block_size == 0) result.block_size = label.number(71, 80).value_or(0);
    result.blocked = label.text[38] == 'B' || label.text[38] == 'R';
    result.spanned = label.text[38] == 'S' || label.text[38] == 'R';
  } else {
    result.blocked = result.block_size > result.record_length;
    result.block_prefix = label.number(51, 52).value_or(0);
    result.ansi_padding = true;
  }
  return result;
}

// Type B has 80 characters, and type A 120. A tape kept as text may have lost the blanks at the end.
std::optional<Label> read_iocs_label(std::string_view record) {
  if (record.size() < 4 || record.size() > 120 || (record[0] & frame_data) != 1) return std::nullopt;
  std::string codes;
  strip_parity(record, codes);
  Label label{LabelStandard::iocs, charset_of(LabelStandard::iocs).decode(codes), std::string(record)};
  if (label.text.size() != record.size()) return std::nullopt;
  label.text.resize(record.size() > 84 ? 120 : label_size, ' ');
  const bool known = label.starts_header() || label.ends_file() || label.ends_reel();
  return known && label.text[4] == ' ' ? std::optional(label) : std::nullopt;
}

void add_iocs(const Label& label, FileLabel& file) {
  const bool type_a = label.text.size() > label_size;
  if (type_a || !label.starts_header())
    file.block_count = type_a ? label.number(67, 72) : label.number(6, 10);
  if (!label.starts_header()) return;
  file.name = file.short_name = type_a ? label.field(16, 25) : label.field(21, 30);
  file.reel = (type_a ? label.number(37, 40) : label.number(17, 19)).value_or(1);
  file.created = date_of(" " + label.text.substr(type_a ? 10 : 30, 5));
}

// HDR3 has the attributes of RMS in hexadecimal, and HDR4 the rest of a long name. Other systems put other
// things there.
void add_vms(const Label& label, FileLabel& file) {
  if (label.text[3] == '3') {
    constexpr int64_t with_fixed_control = 3;
    constexpr int64_t first_stream = 4;
    constexpr int64_t last_stream = 6;
    const int64_t kind = parse_integer(label.field(5, 12), 16).value_or(0) & 0x0f;
    file.is_stream = kind >= first_stream && kind <= last_stream;
    if (kind == with_fixed_control) file.control_bytes = 2;
  } else if (label.text[3] == '4' && file.short_name.size() == 17) {
    const std::string rest = label.field(6, 67);
    if (const auto count = label.number(68, 69); count || rest.find(' ') == rest.npos)
      file.name += rest.substr(0, count > 0 ? *count : rest.size());
  }
}

std::string encoded(LabelStandard standard, std::string text) {
  text.resize(label_size, ' ');
  return charset_of(standard).encode(text);
}

}  // namespace

const Charset& charset_of(LabelStandard standard) {
  if (standard == LabelStandard::iocs) return Charset::named("1401");
  return Charset::named(standard == LabelStandard::ibm ? "ebcdic" : "ascii");
}

std::optional<Label> Label::read(std::string_view record) {
  if (auto label = read_iocs_label(record)) return label;
  // ANSI allows a label's block to be padded.
  if (record.size() < label_size || record.size() > 2 * label_size) return std::nullopt;
  Label label{byte_at(record, 0) >= 0x80 ? LabelStandard::ibm : LabelStandard::ansi, "", std::string(record)};
  if (label.standard == LabelStandard::ibm && record.size() != label_size) return std::nullopt;
  const Charset& charset = charset_of(label.standard);
  const std::string start = charset.decode(record.substr(0, 4));
  const std::string_view group = std::string_view(start).substr(0, 3);
  const bool numbered =
      group == "VOL" || group == "HDR" || group == "EOF" || group == "EOV" || group == "UVL";
  if (numbered ? !is_digit(start[3]) : group != "UHL" && group != "UTL") return std::nullopt;
  for (size_t i = 0; i < label_size; ++i) {
    const std::string character = charset.decode(record.substr(i, 1));
    label.text += character[0] == 0                                           ? ' '
                  : byte_at(character, 0) < 0x80 && !is_control(character[0]) ? character[0]
                                                                              : '?';
  }
  return label;
}

std::string Label::field(size_t first, size_t last) const {
  return std::string(trim(std::string_view(text).substr(first - 1, last - first + 1)));
}

std::optional<int64_t> Label::number(size_t first, size_t last) const {
  const std::string digits = field(first, last);
  return std::all_of(digits.begin(), digits.end(), is_digit) ? parse_integer(digits) : std::nullopt;
}

VolumeLabel VolumeLabel::from(const Label& vol1) {
  return {vol1.standard, vol1.field(5, 10), vol1.field(vol1.standard == LabelStandard::ibm ? 42 : 38, 51)};
}

std::string VolumeLabel::record() const {
  return encoded(standard, standard == LabelStandard::ibm ? format("VOL1{:6}0{:30}{}", serial, "", owner)
                                                          : format("VOL1{:6}{:27}{:42}3", serial, "", owner));
}

// IBM's label keeps the last 17 characters of a longer name, and ANSI's the first.
bool FileLabel::has_name(std::string_view wanted) const {
  const std::string upper = to_upper(wanted);
  const std::string whole = to_upper(name);
  const std::string start = to_upper(short_name);
  if (upper == whole || upper == start) return true;
  return whole == start && upper.size() > 17 &&
         (upper.substr(upper.size() - 17) == whole ||
          (standard == LabelStandard::ansi && upper.substr(0, 17) == whole));
}

void FileLabel::add(const Label& label) {
  standard = label.standard;
  if (standard == LabelStandard::iocs) return add_iocs(label, *this);
  if (standard == LabelStandard::ansi) add_vms(label, *this);
  if (label.text[3] == '2') {
    format = format_of(label);
    if (standard == LabelStandard::ibm) control = label.text[36];
    own_controls = standard == LabelStandard::ansi && label.text[36] == 'M';
  }
  if (label.text[3] != '1') return;
  name = label.field(5, 21);
  // An initialised tape has an HDR1 of zeros.
  if (name.size() == 17 && name.find_first_not_of('0') == name.npos) name.clear();
  short_name = name;
  reel = label.number(28, 31).value_or(1);
  sequence = label.number(32, 35).value_or(0);
  created = date_of(std::string_view(label.text).substr(41, 6));
  expires = date_of(std::string_view(label.text).substr(47, 6));
  block_count = label.number(55, 60);
  if (block_count && standard == LabelStandard::ibm)
    *block_count += label.number(77, 80).value_or(0) * 1000000;
}

std::string FileLabel::first_record(std::string_view group, const VolumeLabel& volume, Time creation) const {
  const int64_t blocks = block_count.value_or(0);
  std::string text = galaxy::format(
      "{}1{:17}{:6}0001{:04}{}0{} 00000{}{:06}{:16}", group, name, volume.serial, sequence % 10000,
      standard == LabelStandard::ibm ? "      " : "000100", format_time(creation, "%y%j"),
      standard == LabelStandard::ibm ? '0' : ' ', blocks % 1000000, "GALAXY");
  if (standard == LabelStandard::ibm && blocks >= 1000000) text += galaxy::format("{:04}", blocks / 1000000);
  return encoded(standard, text);
}

std::string FileLabel::second_record(std::string_view group) const {
  const auto five_digits = [](size_t size) { return size > 99999 ? 0 : size; };
  const bool large = standard == LabelStandard::ibm && format->block_size > 32760;
  std::string text =
      galaxy::format("{}2{}{:05}{:05}", group, static_cast<char>(format->kind),
                     large ? 0 : five_digits(format->block_size), five_digits(format->record_length));
  if (standard == LabelStandard::ansi) return encoded(standard, galaxy::format("{:50}00", text));
  const char attribute = format->blocked ? (format->spanned ? 'R' : 'B') : (format->spanned ? 'S' : ' ');
  text += galaxy::format("00{:19}{} {}", "GALAXY  /CREATE", control, attribute);
  return encoded(standard, large ? galaxy::format("{:70}{:010}", text, format->block_size) : text);
}

}  // namespace galaxy::media
