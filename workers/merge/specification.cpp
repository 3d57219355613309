#include "workers/merge/specification.h"

#include <algorithm>

#include <bitset>
#include "base/strings.h"
#include "media/charset.h"

namespace galaxy::workers::merge {
namespace {

constexpr size_t program_size = 5500;
constexpr size_t longest_1401_block = 3999;
constexpr std::string_view digits = "0123456789";

// A control card that knows its number in the manual.
class NumberedCard {
 public:
  NumberedCard(ControlCard card, int number) : card_(std::move(card)), number_(number) {}

  [[noreturn]] void halt(size_t column, std::string_view message, std::string_view cause) const {
    fail("{}: {}, column {}: {}", message, card_.place, column, cause);
  }
  [[noreturn]] void invalid(size_t column, std::string_view cause) const {
    halt(column, format("CTL CARD {} COL {:03} INVALID", number_, column), cause);
  }

  bool is_blank(size_t first, size_t last) const { return trim(card_.columns(first, last)).empty(); }

  // A punch where no field is read is often one that belongs in the column beside it.
  void warn_of_unread(size_t first, size_t last) const {
    for (size_t column = first; column <= last; ++column) {
      if (read_[column] || is_blank(column, column) || card_.columns(column, column) == "0") continue;
      return warn("{}, column {}: '{}' has no effect, as this run reads no field there", card_.place, column,
                  card_.columns(column, column));
    }
  }

  char one_of(size_t column, std::string_view allowed, std::string_view meaning) const {
    const std::string punch = to_upper(read(column, column));
    if (punch.size() == 1 && allowed.find(punch[0]) != allowed.npos) return punch[0];
    std::vector<std::string> names;
    for (const char c : allowed) names.push_back(c == ' ' ? "blank" : std::string(1, c));
    invalid(column, format("{} is one of {}, not '{}'", meaning, join(names, " "), punch));
  }
  bool flag(size_t column, std::string_view meaning) const { return one_of(column, " 1", meaning) == '1'; }

  // Leading blanks count as zeros, as they do on the 1401.
  size_t number(size_t first, size_t last, std::string_view meaning, size_t least = 1,
                size_t most = 9999) const {
    const std::string field = read(first, last);
    const size_t start = std::min(field.find_first_not_of(' '), field.size());
    if (const size_t wrong = field.find_first_not_of(digits, start); wrong != field.npos) {
      invalid(first + wrong, format("{} takes digits up to column {}, not '{}'", meaning, last, field));
    }
    const size_t value = parse_integer(field.substr(start)).value_or(0);
    if (value < least || value > most) {
      invalid(first, start == field.size()
                         ? format("{} is missing", meaning)
                         : format("{} is from {} to {}, not {}", meaning, least, most, value));
    }
    return value;
  }

  // Empty if blank.
  std::string text(size_t first, size_t last) const {
    if (is_blank(first, last)) return "";
    const media::Charset& charset = media::Charset::named("1401");
    std::string field;
    for (size_t column = first; column <= last; ++column) {
      try {
        field += charset.decode(charset.encode(read(column, column)));
      } catch (const Error&) {
        invalid(column, format("the 1401 has no character '{}'", card_.columns(column, column)));
      }
    }
    return field;
  }

  std::string date(size_t first) const {
    if (is_blank(first, first + 4)) return "";
    const size_t value = number(first, first + 4, "a date", 1, 99999);
    if (value % 1000 < 1 || value % 1000 > 366)
      invalid(first + 2, "a date is a year and a day from 001 to 366");
    return format("{:05}", value);
  }

 private:
  std::string read(size_t first, size_t last) const {
    for (size_t column = first; column <= last; ++column) read_.set(column);
    return card_.columns(first, last);
  }

  ControlCard card_;
  mutable std::bitset<media::card_columns + 1> read_;
  int number_;
};

void assign_units(const NumberedCard& card, Specification& spec) {
  std::string used;
  const auto unit = [&](size_t column) {
    const char number = card.one_of(column, column == 1 ? digits : " 0123456789", "a tape unit");
    if (number != ' ' && used.find(number) != used.npos)
      card.halt(column, format("TAPE UNIT {} DOUBLY USED", number), "an earlier column names it too");
    used += number;
    return number;
  };
  const size_t total = card.number(7, 8, "the total of input reels");
  if (total > 45) card.halt(7, "INVALID TOTAL OF INPUT TAPES", "the most is 45");
  size_t reels = 0;
  for (size_t column = 1; column <= 5; ++column) {
    const char number = unit(column);
    if (number != ' ' && spec.inputs.size() + 1 != column)
      card.invalid(column - 1, "the input units start in column 1, with no gap");
    const size_t count = card.number(75 + column, 75 + column, "the number of reels", number == ' ' ? 0 : 1);
    if (number == ' ' && count > 0)
      card.invalid(75 + column, format("column {} names no unit for these reels", column));
    if (number != ' ') spec.inputs.push_back({number, count});
    reels += count;
  }
  spec.output_unit = unit(6);
  spec.sequence_check = card.flag(74, "the sequence check");
  if (spec.output_unit == ' ' && !spec.sequence_check)
    card.halt(6, "NO OUTPUT TAPE SPECIFIED - SEQCK NOT BEING USED", "columns 6 and 74 are both blank");
  if (reels != total)
    card.halt(7, "WRONG NUMBER OF INPUT TAPES SPECIFIED",
              format("the total is {}, but columns 76-80 add up to {}", total, reels));
  const char option = card.one_of(19, " CP0123456789", "the unreadable-block option");
  if (option == 'P') spec.bad_blocks = BadBlocks::punch;
  if (!is_digit(option)) return;
  if (used.find(option) != used.npos)
    card.halt(19, "ERROR TAPE ALREADY IN USE", format("unit {} is an input or the output", option));
  if (spec.inputs.size() == 5) card.invalid(19, "a five-way merge cannot have a dump tape");
  spec.bad_blocks = BadBlocks::dump;
  spec.dump_unit = option;
}

Blocking blocking_of(const NumberedCard& card, const RecordForm& record, size_t factor_column,
                     size_t length_column) {
  const size_t factor = card.number(factor_column, factor_column + 2, "the blocking factor",
                                    record.variable ? 0 : 1, record.variable ? 1 : 999);
  if (factor > 0) {
    card.number(length_column, length_column + 3, "the longest block", 0);
    return {factor, factor * record.length};
  }
  if (record.count_end == 0)
    card.invalid(58, "variable-length records in blocks need a record character count");
  return {0, card.number(length_column, length_column + 3, "the longest block",
                         length_column == 70 ? record.length + block_count_size : block_count_size + 1)};
}

void assign_records(const NumberedCard& card, Specification& spec) {
  RecordForm& record = spec.record;
  record.length = card.number(9, 12, "the record length");
  record.variable = card.flag(57, "the record format");
  for (size_t column = 58; column <= 73 && !record.variable; ++column)
    card.one_of(column, " 0", "with fixed-length records this column");
  if (record.variable) {
    record.count_end = card.number(58, 61, "the end of the record character count", 0, record.length);
    record.shortest = card.number(62, 65, "the shortest record", 0, record.length);
  }
  spec.input = blocking_of(card, record, 13, 66);
  const bool unused = spec.output_unit == ' ' && card.is_blank(16, 18);
  spec.output = unused ? Blocking{1, record.length} : blocking_of(card, record, 16, 70);
  spec.padding = card.one_of(26, " 9", "the padding character");
}

void assign_labels(const NumberedCard& card, Specification& spec) {
  const char header = card.one_of(21, " 1234", "the input header option");
  const char output = card.one_of(22, " 12345", "the output header option");
  const char trailer = card.one_of(24, " 1234", "the input trailer option");
  const auto use = [](char punch) {
    return punch == ' ' ? LabelUse::none : punch == '2' || punch == '4' ? LabelUse::check : LabelUse::print;
  };
  spec.input_headers = use(header);
  spec.input_trailers = use(trailer);
  if (output != ' ')
    spec.output_header = output == '3'                    ? HeaderSource::card
                         : output == '2' || output == '5' ? HeaderSource::generated
                                                          : HeaderSource::first_input;
  size_t size = 0;
  for (const auto& [column, punch] :
       {std::pair{21, header}, {22, output == '3' ? ' ' : output}, {24, trailer}}) {
    if (punch == ' ') continue;
    const size_t wanted = punch <= '2' ? 80 : 120;
    if (size != 0 && size != wanted) card.invalid(column, "80- and 120-character labels cannot be mixed");
    spec.label_size = size = wanted;
  }
  spec.mark_after_header = card.flag(23, "the tape mark option");
  if (spec.mark_after_header && output == ' ')
    card.invalid(23, "column 22 asks for no header label for this tape mark to follow");
  spec.output_trailer = card.one_of(25, " 12", "the output trailer option") != ' ';
}

void assign_fields(const NumberedCard& first, const NumberedCard& second, size_t count, Specification& spec) {
  const bool descending = first.flag(75, "the file order");
  size_t total = 0;
  for (size_t i = 0; i < count; ++i) {
    const NumberedCard& card = i == 0 ? first : second;
    const size_t column = i == 0 ? 33 : 7 * i - 6;
    spec.fields.push_back({card.number(column, column + 3, format("the position of field {}", i + 1)) - 1,
                           card.number(column + 4, column + 6, format("the length of field {}", i + 1)),
                           descending});
    total += spec.fields.back().length;
  }
  const size_t stated = first.number(30, 32, "the total length of the control fields");
  if (stated > spec.record.length)
    first.halt(30, "TOTAL CONTROL FIELDS EXCEED RECORD LENGTH",
               format("{} is more than {}", stated, spec.record.length));
  if (stated != total)
    first.halt(30, "TOTAL CONTROL FIELDS UNEQUAL TO CTL CARD 1 COL 30-32",
               format("the fields add up to {}, not {}", total, stated));
  for (size_t i = 0; i < count; ++i) {
    if (spec.fields[i].start + spec.fields[i].length <= spec.record.length) continue;
    (i == 0 ? first : second)
        .halt(i == 0 ? 33 : 7 * i - 6, "ASSIGNMENT ERROR HALT",
              format("field {} ends outside the record", i + 1));
  }
  if (count > 1 && count < 10 && !second.is_blank(7 * count - 6, 7 * count))
    second.invalid(7 * count - 6, format("card 1 counts only {} fields", count));
}

void assign_options(const NumberedCard& card, Specification& spec) {
  spec.input.load_mode = card.one_of(2, " 0", "the input mode") == '0';
  spec.output.load_mode = card.one_of(3, " 0", "the output mode") == '0';
  RecordForm& record = spec.record;
  const char size =
      card.one_of(1, record.count_end > 0 ? " 34" : " ", "the size of the record character count");
  if (record.count_end > 0) {
    if (size == ' ' && (spec.input.load_mode || spec.output.load_mode))
      card.halt(1, "CTL CD 3 COL 1 INVALID",
                "load mode needs the size of the record character count, 3 or 4");
    record.count_size = size != ' ' ? size - '0' : record.length > 999 && record.count_end > 3 ? 4 : 3;
    if (record.count_size > record.count_end)
      card.halt(1, "ASSIGNMENT ERROR HALT", "the record character count starts before the record");
  }
  spec.today = card.date(6);
  if (spec.input_headers == LabelUse::check) {
    spec.check_whole_header = card.flag(13, "the input header check");
    spec.count_input_reels = card.flag(14, "the input reel increment");
  }
}

LabelFields label_fields(const NumberedCard& card, size_t label_size) {
  const auto counter = [&](size_t sign_column, std::string_view meaning) -> std::string {
    if (label_size == 80) card.one_of(sign_column, " -", "this column");
    const size_t first =
        label_size == 80 || card.text(sign_column, sign_column) == "-" ? sign_column + 1 : sign_column;
    if (card.is_blank(first, sign_column + 3)) return "";
    return format("{:0{}}", card.number(first, sign_column + 3, meaning, 0), label_size == 80 ? 3 : 4);
  };
  LabelFields fields{card.text(21, 25), counter(26, "the reel sequence number"), card.text(31, 40),
                     card.date(41), counter(46, "the retention cycle")};
  card.warn_of_unread(20, 50);
  return fields;
}

void assign_new_label(const NumberedCard& options, const NumberedCard& card, Specification& spec) {
  spec.new_label = label_fields(card, spec.label_size);
  if (spec.today.empty()) spec.today = spec.new_label.created;
  spec.check_retention = options.flag(15, "the retention check");
  if (spec.check_retention && spec.today.empty())
    options.halt(6, "TODAYS DATE UNSPECIFIED",
                 "the retention check needs it here, or in columns 41-45 of card 5");
  spec.count_output_reels = options.flag(17, "the output reel increment");
  const auto serial = [&] {
    return format("{:05}", options.number(19, 23, "the tape serial number", 1, 99999));
  };
  if (options.flag(16, "the file serial option")) spec.new_label.file_serial = serial();
  if (options.flag(18, "the tape serial option")) spec.tape_serial = serial();
}

void check_core(const NumberedCard& card, const Specification& spec, bool core_limits) {
  const char size = card.one_of(27, core_limits ? "456" : " 456", "the core size");
  if (!core_limits) return;
  if (spec.output.length > longest_1401_block)
    card.halt(spec.output.factor > 0 ? 16 : 70, "OUTPUT BLOCK SIZE EXCEEDS 3999",
              format("it is {}", spec.output.length));
  if (spec.input.length > longest_1401_block)
    card.halt(spec.input.factor > 0 ? 13 : 66, "INPUT BLOCK SIZE EXCEEDS 3999",
              format("it is {}", spec.input.length));
  const size_t highest = (size - '2') * size_t{4000} - 1;
  if (spec.user_area() > highest)
    card.halt(27, "MACHINE SIZE EXCEEDED",
              format("the run needs {} positions of {}", spec.user_area(), highest));
}

}  // namespace

size_t Specification::input_area(size_t position) const {
  return program_size + position * (input.length + 3);
}

size_t Specification::user_area() const {
  return input_area(inputs.size()) + output.length + 3;
}

std::vector<ControlCard> read_control_cards(media::CardReader& deck) {
  constexpr size_t far_too_many = 100;
  std::vector<ControlCard> cards;
  while (cards.size() < far_too_many && deck.next()) {
    ControlCard card = control_card(deck, media::PunchCode::named("1401"));
    if (card.columns(1, 80).size() < card.text.size()) card.reject(81, "a card has 80 columns");
    if (!card.text.empty() || (!cards.empty() && !cards.back().text.empty()))
      cards.push_back(std::move(card));
  }
  return cards;
}

Specification assign(const std::vector<ControlCard>& cards, const std::string& deck_name, bool core_limits) {
  if (cards.empty()) fail("CONTROL CARDS OMITTED - RESTART: {} holds no card", deck_name);
  Specification spec;
  const NumberedCard first(cards[0], 1);
  assign_units(first, spec);
  assign_records(first, spec);
  assign_labels(first, spec);
  const size_t field_count = first.number(28, 29, "the number of control fields", 1, 10);

  // Only card 3 may be blank, so the punched cards tell whether it is.
  std::vector<const ControlCard*> punched;
  for (const ControlCard& card : cards) {
    if (!card.text.empty()) punched.push_back(&card);
  }
  const size_t before_third = field_count > 1 ? 2 : 1;
  const size_t fourths = spec.input_headers == LabelUse::check ? spec.inputs.size() : 0;
  const bool generated = spec.output_header == HeaderSource::generated;
  const size_t others =
      before_third + fourths + (generated || spec.output_header == HeaderSource::card ? 1 : 0);
  const bool needs_third = fourths > 0 || generated;
  const bool has_third = punched.size() == others + 1;
  if (!has_third &&
      (punched.size() != others || (needs_third && !punched[before_third - 1][1].text.empty()))) {
    fail("NO OF CTRL CARDS INCORRECT - RESTART: {}: card 1 calls for {}{}card 3{}, {} of form 4 and {}",
         deck_name, field_count > 1 ? "card 2" : "", field_count > 1 ? ", " : "",
         needs_third ? " (even if blank)" : " (optional)", counted(fourths, "card"),
         generated                                  ? "card 5"
         : spec.output_header == HeaderSource::card ? "a label card"
                                                    : "no card 5");
  }
  const NumberedCard second(*punched[before_third - 1], 2);
  assign_fields(first, second, field_count, spec);
  const NumberedCard third(has_third ? *punched[before_third] : ControlCard{"", deck_name + ": blank card 3"},
                           3);
  assign_options(third, spec);
  for (size_t i = 0; i < fourths; ++i) {
    spec.inputs[i].label =
        label_fields(NumberedCard(*punched[before_third + (has_third ? 1 : 0) + i], 4), spec.label_size);
  }
  if (generated) assign_new_label(third, NumberedCard(*punched.back(), 5), spec);
  if (spec.output_header == HeaderSource::card)
    spec.label_card = NumberedCard(*punched.back(), 5).text(1, 80);
  check_core(first, spec, core_limits);
  constexpr size_t before_identification = 72;
  first.warn_of_unread(1, media::card_columns);
  if (field_count > 1) second.warn_of_unread(1, before_identification);
  third.warn_of_unread(1, before_identification);
  return spec;
}

}  // namespace galaxy::workers::merge
