// The one place where the form of a file is told from its content: compression, container, character set and
// record format. labels.h reads what labels state, which beats any guess. docs/media.md gives the rules.
//
// Nothing here needs a compression library, so `galaxy` itself can ask.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "media/cards.h"
#include "media/charset.h"
#include "media/records.h"
#include "media/tape.h"

namespace galaxy::media {

enum class StreamCompression { gzip, bzip2, xz, zstd };
inline Names names_of(StreamCompression) {
  return "gzip bzip2 xz zstd";
}
inline constexpr size_t longest_magic_number = 10;
std::optional<StreamCompression> recognise_compression(std::string_view start);
// The same, looking ahead without moving on. It knows a tape whose first length spells a magic number.
std::optional<StreamCompression> recognise_compression(ByteReader& input);
// By compress(1), whose files end in .Z.
bool starts_lzw(std::string_view start);
std::optional<StreamCompression> compression_for_path(std::string_view path);
// "reel.tap" for "reel.tap.gz".
std::string_view without_compression_suffix(std::string_view path);
// ".tap" for "reel.tap" and for "reel.tap.gz".
std::string content_extension(std::string_view path);

std::optional<TapeContainer> tape_container_for_path(std::string_view path);
std::optional<CardContainer> card_container_for_path(std::string_view path);

struct RecognisedTape {
  TapeContainer container;
  // False where other kinds of file can look the same, as they can for all but whole SIMH and AWS records.
  bool certain = true;
};
// Looks ahead without moving on. Where the content allows several containers, the extension decides.
std::optional<RecognisedTape> recognise_tape(ByteReader& input);
// For a file that may as well hold other data: whether it is certainly a tape, or has a tape's extension too.
bool is_tape_image(ByteReader& input);
// "an ISO 9660 disk image", if the file has such a signature.
std::optional<std::string> recognise_disk_image(ByteReader& input);

// From the first few thousand bytes of a deck, or all of a short one. What is nothing else is text.
CardContainer recognise_cards(std::string_view start, std::string_view path = "");

// These two recognise, and then speak the guess unless the file's extension states the same. `option`
// overrides the guess, if the program has one. They throw an Error where the evidence is too weak.
TapeContainer choose_tape_container(ByteReader& input, std::string_view option);
CardContainer choose_card_container(ByteReader& input, std::string_view option);
void speak_container(const ByteReader& input, std::string_view container, bool certain,
                     std::string_view option);

enum class Encoding {
  ascii,
  utf8,       // With characters beyond ASCII.
  eight_bit,  // Such as Latin-1.
  wide,       // UTF-16 or UTF-32.
  ebcdic,
  six_bit,
  frames,  // Six-bit codes that have kept their parity bits.
  unknown,
};
std::string_view description_of(Encoding encoding);
// `sample` may end in the middle of a character.
Encoding recognise_encoding(std::string_view sample);
// The set to try for text in that encoding.
const Charset& usual_charset(Encoding encoding);

// V, D or S, if the descriptors in the block chain exactly to its end.
std::optional<RecordFormat> recognise_record_format(std::string_view block);

// For a program that takes only text: what else the file is, and the command that makes text of it.
std::optional<std::string> recognise_other_than_text(ByteReader& input);
// The lines of `input`, which must outlive them. Throws an Error if the above knows the file.
TextReader text_lines(ByteReader& input);

}  // namespace galaxy::media
