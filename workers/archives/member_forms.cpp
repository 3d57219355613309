#include "workers/archives/member_forms.h"

#include <algorithm>

#include "base/strings.h"
#include "workers/archives/dec_records.h"

namespace galaxy::workers::archives {
namespace {

using Kind = media::RecordFormat::Kind;

// An editor marks a line number, or five blanks for a new page, with the bit that text leaves unused.
bool is_line_number(Word word) {
  bool digits = true;
  bool blanks = true;
  for (int i = 0; i < 5; ++i) {
    digits = digits && is_digit(character_in(word, i));
    blanks = blanks && character_in(word, i) == ' ';
  }
  return (word & 1) != 0 && (digits || blanks);
}

// With how many of its characters are within the file's length.
template <class Visit>
void for_each_word(const Member& member, const Content& content, Visit visit) {
  uint64_t left = member.length == 0 ? UINT64_MAX : member.length * (member.byte_size == 7 ? 1 : 5);
  content([&](std::string_view piece, uint64_t zeros) {
    left -= std::min(left, zeros);
    for (size_t i = 0; i < piece.size() / bytes_in_word && left > 0; ++i) {
      const uint64_t count = std::min<uint64_t>(left, 5);
      visit(word_at(piece, i), static_cast<int>(count));
      left -= count;
    }
  });
}

bool words_look_like_text(const Member& member, const Content& content) {
  if (member.byte_size != 7 && member.byte_size != 36 && member.byte_size != 0) return false;
  uint64_t words = 0;
  uint64_t marked = 0;
  uint64_t odd = 0;
  uint64_t ragged = 0;
  for_each_word(member, content, [&](Word word, int count) {
    if (word == 0) return;
    ++words;
    if ((word & 1) != 0 && count == 5 && !is_line_number(word)) ++marked;
    for (int i = 0; i < count; ++i) {
      const char c = character_in(word, i);
      if (c != '\0' && i > 0 && character_in(word, i - 1) == '\0') ++ragged;
      if (c != '\0' && is_control(c) && (c < '\a' || c > '\r') && c != '\032' && c != '\033') ++odd;
    }
  });
  if (words == 0) return member.bytes == 0;
  // A file that is said to hold characters may have more controls, as TECO's macros do.
  return marked * 100 <= words &&
         (member.byte_size == 7 ? odd <= words : odd * 5 <= words && ragged * 5 <= words);
}

Words write_words_as_text(const Member& member, const Content& content, const PieceSink& write) {
  std::string text;
  bool after_return = false;
  bool has_numbers = false;
  bool has_marks = false;
  for_each_word(member, content, [&](Word word, int count) {
    const bool is_number = is_line_number(word);
    has_numbers = has_numbers || is_number;
    has_marks = has_marks || (!is_number && (word & 1) != 0 && count == 5);
    if (is_number && character_in(word, 0) == ' ') return;
    for (int i = 0; i < count; ++i) {
      const char c = character_in(word, i);
      if (c == '\0') continue;
      if (std::exchange(after_return, c == '\r') && c != '\n') text += '\r';
      if (c != '\r') text += c;
    }
    if (text.size() >= 4096) write(std::exchange(text, {}), 0);
  });
  write(after_return ? text + '\r' : text, 0);
  Words losses;
  if (has_numbers)
    losses.emplace_back("a text has an editor's line numbers, which stay as five digits and a tab");
  if (has_marks) losses.emplace_back("a text has words with the last bit set, which is dropped");
  return losses;
}

// A few zero bytes would as likely be a binary field.
std::string_view without_zero_fill(std::string_view record) {
  const size_t length = media::length_without(record, '\0');
  return length > 0 && record.size() - length >= 8 ? record.substr(0, length) : record;
}

// Many texts have a stray code, such as the attribute byte of a screen. Packed fields are in most records.
bool records_look_like_text(const Member& member, const Content& content, const media::Charset& code_page) {
  uint64_t records = 0;
  uint64_t with_controls = 0;
  uint64_t controls = 0;
  bool is_archive = false;
  content([&](std::string_view record, uint64_t) {
    if (records++ == 0) is_archive = starts_xmit(record) || starts_iebcopy(record);
    record = without_zero_fill(record);
    if (!code_page.has_controls(record)) return;
    ++with_controls;
    controls +=
        std::count_if(record.begin(), record.end(), [](uint8_t code) { return code < 0x40 || code == 0xff; });
  });
  if (is_archive || (member.format.kind == Kind::u && with_controls > 0)) return false;
  const bool is_rare = with_controls * 4 <= records + 2 && controls * 100 <= member.bytes;
  return with_controls == 0 || is_rare;
}

Words write_records_as_text(const Content& content, const media::Charset& code_page, const PieceSink& write) {
  std::string line;
  uint64_t unknown = 0;
  bool has_controls = false;
  bool has_line_feeds = false;
  bool has_fill = false;
  content([&](std::string_view record, uint64_t) {
    has_fill = has_fill || without_zero_fill(record).size() < record.size();
    record = code_page.without_trailing_blanks(without_zero_fill(record));
    has_controls = has_controls || code_page.has_controls(record);
    line.resize(record.size() * media::Charset::longest_character);
    line.resize(code_page.decode(record, line.data(), unknown) - line.data());
    has_line_feeds = has_line_feeds || line.find('\n') != line.npos;
    write(line += '\n', 0);
  });
  Words losses;
  if (has_controls) losses.emplace_back("a text has control codes, which are translated like the rest");
  if (has_fill) losses.emplace_back("a record is filled with zero bytes, which are left out");
  if (has_line_feeds) losses.emplace_back("a record holds a line feed, so it becomes several lines");
  if (unknown > 0) losses.emplace_back("a code has no character, and becomes U+FFFD");
  return losses;
}

void write_octets(const Member& member, const Content& content, const PieceSink& write) {
  uint64_t left = member.bytes;
  content([&](std::string_view piece, uint64_t zeros) {
    std::string octets;
    for (size_t at = 0; at < piece.size(); at += bytes_in_word) octets += piece.substr(at, 4);
    zeros = std::min(left, zeros / bytes_in_word * 4);
    octets.resize(std::min<uint64_t>(octets.size(), left - zeros));
    write(octets, zeros);
    left -= zeros + octets.size();
  });
}

}  // namespace

void write_as_stored(const Member& member, const Content& content, const PieceSink& write) {
  if (member.form == Member::Form::words && member.byte_size == 8)
    return write_octets(member, content, write);
  if (member.form != Member::Form::records || member.format.kind != Kind::v) return content(write);
  content([&](std::string_view record, uint64_t) {
    if (record.size() > 0xffff - 4)
      fail("{} has a record of {} bytes, which no descriptor can hold", member.full_name(), record.size());
    std::string descriptor;
    media::append_big_endian(descriptor, static_cast<uint32_t>(record.size() + 4) << 16, 4);
    write(descriptor, 0);
    write(record, 0);
  });
}

bool looks_like_text(const Member& member, const Content& content, const media::Charset& code_page) {
  return member.form == Member::Form::words ? words_look_like_text(member, content)
                                            : records_look_like_text(member, content, code_page);
}

Words write_as_text(const Member& member, const Content& content, const media::Charset& code_page,
                    const PieceSink& write) {
  return member.form == Member::Form::words ? write_words_as_text(member, content, write)
                                            : write_records_as_text(content, code_page, write);
}

}  // namespace galaxy::workers::archives
