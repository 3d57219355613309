// Control fields, and the order that they give to records.
#pragma once

#include <endian.h>

#include <compare>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.h"
#include "media/translate.h"
#include "workers/merge/delimited.h"

namespace galaxy::workers::merge {

struct ControlField {
  enum class Kind { bytes, packed, zoned, binary, text_field, number_field };

  size_t start = 0;  // From 0: a byte, or a field of delimited text.
  size_t length = SIZE_MAX;
  bool descending = false;
  Kind kind = Kind::bytes;

  bool is_delimited() const { return kind >= Kind::text_field; }
  std::string_view in(std::string_view record) const {
    return record.substr(std::min(start, record.size()), length);
  }
};

enum class Collation {
  bytes,            // A field that a short record cuts off is shorter, and comes first.
  characters_1401,  // In both of these, it is filled with blanks.
  codes_1401,
};

// A key is missing from its record, or is not of its kind. The caller knows the place.
class BadKey : public Error {
 public:
  using Error::Error;
};

// Sixteen bytes of a key, such that records with different prefixes are in the order of their prefixes.
__extension__ using KeyPrefix = unsigned __int128;

class Ordering {
 public:
  Ordering(std::vector<ControlField> fields, Collation collation, const Delimited& delimited = {});

  std::strong_ordering compare(std::string_view first, std::string_view second) const;
  // Whether records that both have this prefix have equal keys.
  bool is_whole_key(KeyPrefix prefix) const { return is_by_value_ && (prefix & 0xff) == 0; }
  // Throws BadKey. `readable` bytes from the record's start may be loaded, even
  // past its end.
  KeyPrefix prefix(std::string_view record, size_t readable) const {
    if (record.size() < quick_size_ || readable < quick_start_ + sizeof(KeyPrefix))
      return gather_prefix(record);
    return (load(record.data() + quick_start_) ^ quick_flip_) & quick_mask_;
  }
  // The position from 1 of a byte of the key that has no place in the order, or else 0.
  size_t stray_position(std::string_view record) const;
  // The key, for a message.
  std::string show(std::string_view record) const;
  Collation collation() const { return collation_; }
  bool is_by_value() const { return is_by_value_; }

 private:
  static KeyPrefix load(const char* bytes);
  KeyPrefix gather_prefix(std::string_view record) const;
  std::strong_ordering compare_ranks(std::string_view first, std::string_view second) const;

  std::vector<ControlField> fields_;
  Collation collation_;
  Delimited delimited_;
  bool is_by_value_;
  mutable std::vector<char> key_buffers_[2];
  media::ByteTable ranks_{};
  // A record of quick_size_ bytes or more has its prefix in one piece.
  size_t quick_size_ = SIZE_MAX;
  size_t quick_start_ = 0;
  KeyPrefix quick_flip_ = 0;
  KeyPrefix quick_mask_ = 0;
};

inline KeyPrefix Ordering::load(const char* bytes) {
  uint64_t halves[2];
  std::memcpy(halves, bytes, sizeof halves);
  return KeyPrefix{be64toh(halves[0])} << 64 | be64toh(halves[1]);
}

}  // namespace galaxy::workers::merge
