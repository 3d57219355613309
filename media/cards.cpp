#include "media/cards.h"

#include <algorithm>

#include "base/strings.h"
#include "media/bcd.h"
#include "media/charset.h"
#include "media/recognition.h"

namespace galaxy::media {
namespace {

constexpr size_t binary_card_size = 2 * card_columns;
constexpr std::string_view ebcdic_line_ends = "\x15\x25";
constexpr std::string_view end_of_file_frame = "\x8f";

// SIMH's lines for cards that have only column 1 punched.
struct Separator {
  std::string_view line;
  Column column;
};
constexpr Separator separators[] = {{"~eor", 007}, {"~eof", 015}, {"~eoi", 017}};

// The card that one of SIMH's ~ lines stands for.
std::optional<Card> special_line(std::string_view line) {
  if (!line.starts_with('~')) return std::nullopt;
  const std::string word = to_lower(trim_right(line));
  Card card;
  card.end_of_file = word == "~";
  if (card.end_of_file) return card;
  for (const Separator& separator : separators) {
    card.columns[0] = separator.column;
    if (word == separator.line) return card;
  }
  if (!word.starts_with("~raw") || word.find_first_not_of("01234567", 4) != word.npos) return std::nullopt;
  if (word.size() % 4 != 0 || word.size() > 4 + 4 * card_columns) {
    fail("~raw needs 4 octal digits for each of at most 80 columns");
  }
  card = {};
  for (size_t i = 4; i < word.size(); i += 4) {
    card.columns[i / 4 - 1] = static_cast<Column>(*parse_integer(word.substr(i, 4), 8));
  }
  return card;
}

void expand_tabs(std::string& line) {
  if (line.find('\t') == line.npos) return;
  std::string expanded;
  size_t column = 0;
  for (std::string_view rest = line; !rest.empty();) {
    const char32_t character = take_character(rest);
    do {
      append_character(expanded, character == '\t' ? ' ' : character);
    } while (++column % 8 != 0 && character == '\t');
  }
  line = std::move(expanded);
}

}  // namespace

std::string raw_line(const Card& card) {
  std::string line = "~raw";
  for (const Column column : card.columns) line += format("{:04o}", column);
  return line;
}

bool is_special_line(std::string_view line) {
  return line == "~" || to_lower(line).starts_with("~raw") || to_lower(line).starts_with("~eo");
}

CardReader::CardReader(ByteReader input, std::optional<CardContainer> container, std::string_view option)
    : input_(std::move(input)),
      container_(container ? *container : choose_card_container(input_, option)),
      losses_(input_.is_in_memory() ? "" : input_.name()) {
  if (container_ == CardContainer::text) {
    lines_.emplace(input_.lines());
  } else if (container_ == CardContainer::ebcdic) {
    // An object deck has those codes too, among other controls.
    const std::string_view start = input_.peek(50 * card_columns);
    has_line_ends_ = start.find_first_of(ebcdic_line_ends) != start.npos && start.find('\0') == start.npos;
  } else if (container_ == CardContainer::h80 || container_ == CardContainer::h82) {
    const std::string magic = to_upper(name_of(container_));
    if (input_.peek(3) != magic) fail("{}: the file does not start with {}", name(), magic);
    input_.skip(3);
  }
}

std::string CardReader::place() const {
  return format("{}: card {}", name(), number_);
}

void CardReader::damaged(std::string_view cause) const {
  fail("{}, byte {}: {}{}{}", place(), input_.offset(), cause, input_.damage().empty() ? "" : "; ",
       input_.damage());
}

std::string_view CardReader::take(size_t size) {
  const std::string_view bytes = input_.peek(size);
  if (bytes.size() < size)
    damaged(format("the file ends after {} of the card's {} bytes", bytes.size(), size));
  return bytes;
}

bool CardReader::next() {
  if (lines_) return next_line();
  if (input_.peek(1).empty()) return false;
  ++number_;
  if (container_ == CardContainer::ebcdic || container_ == CardContainer::ascii) {
    read_record();
    return true;
  }
  Card& card = image_.emplace();
  if (container_ == CardContainer::binary || container_ == CardContainer::pcd) {
    read_words(card);
  } else if (container_ == CardContainer::cbn || container_ == CardContainer::bcd) {
    read_frames(card);
  } else {
    read_jones(card);
  }
  return true;
}

bool CardReader::next_line() {
  if (!lines_->next(line_)) return false;
  ++number_;
  if (line_.find('\0') != line_.npos)
    fail("{}: a zero byte: this is neither text nor a known card image", place());
  try {
    image_ = special_line(line_);
  } catch (const Error& error) {
    fail("{}: {}", place(), error.what());
  }
  if (!keeps_tabs_) expand_tabs(line_);
  return true;
}

void CardReader::read_record() {
  std::string_view record = has_line_ends_ ? input_.peek(4096) : take(card_columns);
  const size_t end = has_line_ends_ ? record.find_first_of(ebcdic_line_ends) : record.npos;
  if (end == record.npos && record.size() == 4096) damaged("the line has no end");
  input_.skip(end == record.npos ? record.size() : end + 1);
  record = record.substr(0, end);
  if (has_line_ends_ && record.ends_with('\r')) record.remove_suffix(1);
  const Charset& charset = Charset::named(container_ == CardContainer::ebcdic ? "ebcdic" : "latin1");
  line_ = charset.decode(charset.without_trailing_blanks(record));
  if (charset.has_controls(record))
    losses_.note("a card holds binary data, which is no text", "card", number_);
}

void CardReader::read_words(Card& card) {
  const std::string_view bytes = take(binary_card_size);
  const int shift = container_ == CardContainer::binary ? 4 : 0;
  for (size_t i = 0; i < card_columns; ++i) {
    const uint32_t word = little_endian(bytes.substr(2 * i, 2));
    if ((word & ~(07777U << shift)) != 0) damaged(format("column {} has bits outside the 12 rows", i + 1));
    card.columns[i] = static_cast<Column>(word >> shift);
  }
  input_.skip(bytes.size());
}

void CardReader::read_frames(Card& card) {
  const bool binary = container_ == CardContainer::cbn;
  const size_t per_column = binary ? 2 : 1;
  // A card taken from tape may have been padded to 84 columns, which is 14 words.
  const size_t most = 84 * per_column;
  std::string_view frames = input_.peek(most + 1);
  if ((byte_at(frames, 0) & frame_first) == 0) damaged("the first frame lacks its mark");
  const auto end =
      std::find_if(frames.begin() + 1, frames.end(), [](char c) { return (c & frame_first) != 0; });
  const bool is_last = end == frames.end();
  frames = frames.substr(0, end - frames.begin());
  card.end_of_file = frames == end_of_file_frame;
  if (frames.size() > most) damaged("the record is longer than a card");
  if (binary && !card.end_of_file && frames.size() < binary_card_size) {
    damaged(format("the card has {} of its {} frames", frames.size(), binary_card_size));
  }
  // Some writers leave out the blanks at the end of a BCD card.
  if (!card.end_of_file && frames.size() < card_columns && is_last)
    losses_.note("the last card has fewer than 80 frames, so the deck may be cut", "card", number_);
  bool cut = false;
  for (size_t i = 0; i < frames.size() && !card.end_of_file; ++i) {
    const size_t column = i / per_column;
    if (has_odd_parity(byte_at(frames, i)) != binary)
      damaged(format("column {} has wrong parity", column + 1));
    const uint8_t code = frames[i] & frame_data;
    const Column punches = binary ? static_cast<Column>(code << (i % 2 == 0 ? 6 : 0)) : bcd_punches(code);
    if (column < card_columns) card.columns[column] |= punches;
    cut = cut || (column >= card_columns && punches != 0);
  }
  if (cut) losses_.note("what lies past column 80 is lost", "card", number_);
  input_.skip(frames.size());
}

void CardReader::read_jones(Card& card) {
  const size_t margin = container_ == CardContainer::h82 ? 1 : 0;
  const std::string_view bytes = take(3 + (card_columns + 2 * margin) * 3 / 2);
  if ((big_endian(bytes.substr(0, 3)) & 0x808080) != 0x808080)
    damaged("the card's three-byte prefix is wrong");
  for (size_t i = 0; i < card_columns + 2 * margin; ++i) {
    const auto column =
        static_cast<Column>(big_endian(bytes.substr(3 + i / 2 * 3, 3)) >> (i % 2 == 0 ? 12 : 0) & 07777);
    if (i >= margin && i - margin < card_columns) {
      card.columns[i - margin] = column;
    } else if (column != 0) {
      losses_.note("punches in column 0 or 81 are lost", "card", number_);
    }
  }
  input_.skip(bytes.size());
}

Card CardReader::card(const PunchCode& code) {
  if (image_) return *image_;
  std::string_view rest = line_;
  bool folded = false;
  for (size_t i = 0; i < card_columns && !rest.empty(); ++i) {
    const char32_t character = take_character(rest);
    folded = folded || (character >= 'a' && character <= 'z' && code.punches('a') == code.punches('A'));
  }
  if (folded) losses_.note("small letters are punched as capitals", "card", number_);
  if (!trim(rest).empty()) losses_.note("what lies past column 80 is lost", "card", number_);
  try {
    return code.card(line_);
  } catch (const Error& error) {
    fail("{}, {}", place(), error.what());
  }
}

std::string CardReader::text(const PunchCode& code) const {
  return image_ ? code.text(*image_, U'\ufffd') : line_;
}

CardWriter::CardWriter(ByteWriter& output, CardContainer container, const PunchCode& code)
    : output_(output), container_(container), code_(code) {
  if (container == CardContainer::h80) output_.write("H80");
  if (container == CardContainer::h82) output_.write("H82");
}

void CardWriter::write(const Card& card) {
  ++count_;
  if (container_ == CardContainer::text) return write_line(card);
  if (container_ == CardContainer::cbn || container_ == CardContainer::bcd) return write_frames(card);
  if (container_ == CardContainer::ebcdic || container_ == CardContainer::ascii) return write_record(card);
  Card punched = card;
  if (card.end_of_file) {
    punched = *special_line("~eof");
    losses_.note("the container has no end-of-file mark, so a 6-7-9 card stands for it", "card", count_);
  }
  if (container_ == CardContainer::h80 || container_ == CardContainer::h82) return write_jones(punched);
  for (const Column column : punched.columns) {
    write_little_endian(output_, column << (container_ == CardContainer::binary ? 4 : 0), 2);
  }
}

void CardWriter::write_line(const Card& card) {
  std::optional<std::string> line = card.end_of_file ? "~" : code_.text(card);
  if (!card.end_of_file && line && is_special_line(*line)) line.reset();
  for (const Separator& separator : separators) {
    if (!line && special_line(separator.line) == card) line = separator.line;
  }
  output_.write(line ? *line : raw_line(card));
  output_.put('\n');
}

void CardWriter::write_record(const Card& card) {
  const auto text = card.end_of_file ? std::nullopt : code_.text(card);
  if (!text) {
    fail("{}: card {}: the container holds only characters, and this is {}; use the cbn container",
         output_.name(), count_, card.end_of_file ? "an end-of-file mark" : "a card with other punches");
  }
  const Charset& charset = Charset::named(container_ == CardContainer::ebcdic ? "ebcdic" : "latin1");
  std::string record = charset.encode(*text);
  record.resize(card_columns, charset.blank());
  output_.write(record);
}

void CardWriter::write_frames(const Card& card) {
  if (card.end_of_file) return output_.write(end_of_file_frame);
  std::string frames;
  for (size_t i = 0; i < card_columns; ++i) {
    const Column column = card.columns[i];
    if (container_ == CardContainer::cbn) {
      frames += static_cast<char>(with_parity(column >> 6 & frame_data, true));
      frames += static_cast<char>(with_parity(column & frame_data, true));
    } else if (const auto code = bcd_of_punches(column)) {
      frames += static_cast<char>(with_parity(*code, false));
    } else {
      fail("{}: card {}, column {}: BCD has no code for the punches {}; use the cbn container",
           output_.name(), count_, i + 1, punch_names(column));
    }
  }
  frames[0] = static_cast<char>(frames[0] | frame_first);
  output_.write(frames);
}

void CardWriter::write_jones(const Card& card) {
  std::vector<Column> columns(card.columns.begin(), card.columns.end());
  if (container_ == CardContainer::h82) {
    columns.insert(columns.begin(), 0);
    columns.push_back(0);
  }
  std::string bytes = "\x80\x80\x80";  // Plain stock, with nothing printed.
  for (size_t i = 0; i < columns.size(); i += 2)
    append_big_endian(bytes, columns[i] << 12 | columns[i + 1], 3);
  output_.write(bytes);
}

}  // namespace galaxy::media
