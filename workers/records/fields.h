// Turns the bytes of one field into a cell of CSV or a value of JSON.
#pragma once

#include <array>
#include <string_view>

#include "media/charset.h"
#include "media/translate.h"
#include "workers/records/copybook.h"

namespace galaxy::workers::records {

enum class TableForm { csv, jsonl };
inline Names names_of(TableForm) {
  return "csv jsonl";
}

// What became of a field.
enum class Outcome {
  sound,
  formula,      // Text that has had an apostrophe put before it.
  zero_bytes,   // Text in which they have become blanks.
  hexadecimal,  // Text with codes that are no characters.
  padded,       // A zoned number that is written as text is, with blanks or zero bytes around it.
  extra_digit,  // A packed number with one more than its picture.
  no_value,     // A number that is all blanks, LOW-VALUES or HIGH-VALUES. Nothing is written.
  bad,          // Nothing is written.
};

__extension__ using Integer = __int128;

class Fields {
 public:
  Fields(const media::Charset& charset, const Dialect& dialect, TableForm form, bool guards_formulas);

  // The most that write() can write for a field of that size.
  static constexpr size_t room_for(size_t size) { return 6 * size + 128; }
  // Moves `out` past what it writes. Only text may have fewer bytes than the item's size.
  Outcome write(const Item& item, std::string_view bytes, char*& out) const;
  // The digits of a number that is no float, without regard to its scale.
  std::optional<Integer> integer(const Item& item, std::string_view bytes) const;
  const media::Charset& charset() const { return charset_; }

 private:
  struct Spelling {
    std::array<char, 7> bytes{};
    uint8_t size = 0;
  };

  Outcome read_number(const Item& item, std::string_view bytes, Digits& digits) const;
  bool read_display(const Item& item, std::string_view bytes, Digits& digits) const;
  bool read_edited(const Item& item, std::string_view bytes, Digits& digits) const;
  uint64_t binary_magnitude(const Item& item, std::string_view bytes, bool& negative) const;
  Outcome judge_unread(const Item& item, std::string_view bytes, Digits& digits) const;
  // A quicker way for a short packed or zoned number with nothing odd about it. False for any other.
  bool write_usual_decimal(const Item& item, std::string_view bytes, char*& out) const;
  Outcome write_float(std::string_view bytes, char*& out) const;
  Outcome write_text(std::string_view bytes, char*& out) const;
  Outcome write_unusual_text(std::string_view whole, char*& out) const;
  Outcome write_national(std::string_view bytes, char*& out) const;

  const media::Charset& charset_;
  Dialect dialect_;
  bool is_json_;
  bool guards_formulas_;
  bool is_ebcdic_;
  // By code.
  std::array<char, 256> ascii_{};
  media::ByteTable plain_{};  // The same, with a flag for the codes that need more.
  media::ByteTable traits_{};
  std::array<Spelling, 256> spellings_{};
};

// "packed", "zoned" and so on, for the layout and for messages.
std::string_view kind_of(const Item& item);
bool is_number(const Item& item);
// One cell, from UTF-8.
std::string quoted(std::string_view text, TableForm form);

}  // namespace galaxy::workers::records
