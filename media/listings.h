// Old print files: how their records, carriage control and pages are told from their content.
#pragma once

#include <optional>

#include "media/byte_stream.h"

namespace galaxy::media {

inline constexpr size_t listing_sample_size = size_t{128} << 10;

enum class CarriageControl {
  none,
  asa,
  machine,             // IBM's channel commands, which act after the line is printed.
  translated_machine,  // The same, once the file has been translated from EBCDIC as if they were letters.
};

struct ListingForm {
  bool ebcdic = false;
  size_t record_length = 0;  // If they are all of one length, and have no line ends.
  bool descriptors = false;  // Each record starts with IBM's four-byte length.
  CarriageControl control = CarriageControl::none;

  // As "EBCDIC records of 133 bytes, with ASA carriage control".
  std::string description() const;
};

// The form of a listing that is not just lines of text. `start` is a sample, and `size` the whole file's.
std::optional<ListingForm> recognise_listing(std::string_view start, uint64_t size);
// Writes it as lines of text, which keep ASA's column 1, or have DEC's codes in place of machine codes.
// Returns the number of skips to channels 2 to 12, which have become single lines.
uint64_t convert_listing(ByteReader& input, const ListingForm& form, ByteWriter& output);

// What column 1 of a text's first lines holds.
enum class ColumnOne { unclear, carriage_control, partly_unknown, text };
ColumnOne recognise_column_one(std::string_view start);

// Whether it is lines of ASCII among NULs, with which DEC's systems filled words and blocks.
bool is_text_with_fill(std::string_view start);
// Whether it is ASCII with an eighth bit for parity, as on paper tape.
bool has_parity_bits(std::string_view start);

// The lines of the longest page, in a text that turns its own pages. 0 if the sample shows none. With `asa`,
// column 1 is carriage control.
size_t longest_page(std::string_view start, bool asa);

}  // namespace galaxy::media
