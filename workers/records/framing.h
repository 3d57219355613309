// Where records begin and end in a stream of bytes, and telling that from the bytes.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/record.h"
#include "media/byte_stream.h"

namespace galaxy::workers::records {

struct Framing {
  enum class Kind { fixed, rdw, lines };
  // Where a descriptor has the high and the low byte of the length.
  enum class Order { hl00, lh00, zero_hl, zero_lh, hl, lh };

  Kind kind = Kind::fixed;
  size_t length = 0;  // Of a fixed record, or that to which a line is filled.
  char blank = ' ';   // That fills a line.
  char line_end = '\n';
  Order order = Order::hl00;
  bool counts_itself = true;
  bool is_blocked = false;
  bool block_counts_itself = true;

  // "HL00,inclusive,blocked", as --descriptors takes it.
  std::string option() const;
  std::string description() const;
};
inline Names names_of(Framing::Order) {
  return "HL00 LH00 00HL 00LH HL LH";
}

// The stream ends inside a record.
class CutRecord : public media::DamagedImage {
 public:
  using DamagedImage::DamagedImage;
};

class RecordReader {
 public:
  RecordReader(media::ByteReader& input, const Framing& framing) : input_(input), framing_(framing) {}

  // Valid until the next call. Throws DamagedImage, with the place.
  std::optional<std::string_view> next() {
    if (framing_.kind != Framing::Kind::fixed)
      return framing_.kind == Framing::Kind::rdw ? next_described() : next_line();
    const std::string_view record = input_.peek(framing_.length);
    if (record.size() < framing_.length) return end_of_fixed(record.size());
    input_.skip(record.size());
    ++count_;
    return record;
  }

 private:
  struct Descriptor {
    size_t length;  // Of what follows it.
    int segment;    // As in IBM's spanned records: 0 whole, 1 first, 2 last, 3 middle.
  };

  std::nullopt_t end_of_fixed(size_t left) const;
  std::optional<std::string_view> next_line();
  std::optional<std::string_view> next_described();
  Descriptor take_descriptor(bool is_block);
  std::string place() const;

  media::ByteReader& input_;
  Framing framing_;
  uint64_t count_ = 0;
  size_t block_left_ = 0;
  std::string joined_;
};

// Every form of descriptor that agrees with `words`, which are those of Framing::option(). Throws a usage
// Error.
std::vector<Framing> descriptor_forms(const std::string& words = "");

struct FileStart {
  std::string_view bytes;
  bool is_whole = false;
  std::string name;
};

struct Chain {
  Framing framing;
  bool holds = false;  // To the end of the start.
  uint64_t records = 0;
  uint64_t data_bytes = 0;
  size_t longest = 0;
  size_t shortest = SIZE_MAX;
};
// The form whose lengths chain through `start`, or else the one that gets furthest. Throws an Error if two
// chain and give different records. Descriptors of two bytes chain by chance, so their records must fit
// `longest`.
Chain best_chain(const FileStart& start, const std::vector<Framing>& forms, size_t longest);

}  // namespace galaxy::workers::records
