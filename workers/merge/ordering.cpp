#include "workers/merge/ordering.h"

#include <algorithm>

#include "base/format.h"
#include "base/strings.h"
#include "media/bcd.h"
#include "media/byte_stream.h"
#include "media/charset.h"
#include "workers/merge/value_keys.h"

namespace galaxy::workers::merge {
namespace {

constexpr std::string_view ascending_1401 =
    " .)[<}&$*];_-/,%~\\\"^#@:>{?ABCDEFGHI!JKLMNOPQR|STUVWXYZ0123456789";
constexpr uint8_t no_rank = 0xff;

media::ByteTable ranks_of(Collation collation) {
  media::ByteTable ranks;
  for (size_t byte = 0; byte < ranks.size(); ++byte)
    ranks[byte] = collation == Collation::bytes ? static_cast<uint8_t>(byte) : no_rank;
  if (collation == Collation::bytes) return ranks;
  for (uint8_t rank = 0; rank < 64; ++rank) {
    const char glyph = ascending_1401[rank];
    ranks[collation == Collation::codes_1401 ? media::ibm1401_glyphs.find(glyph) : glyph] = rank;
  }
  if (collation == Collation::codes_1401) {
    ranks[media::tape_blank] = 0;
    return ranks;
  }
  for (char letter = 'a'; letter <= 'z'; ++letter) ranks[letter] = ranks[letter - 'a' + 'A'];
  for (const char* spellings : {"=#", "'@", "(%", "+&", "\r "}) ranks[spellings[0]] = ranks[spellings[1]];
  return ranks;
}

}  // namespace

Ordering::Ordering(std::vector<ControlField> fields, Collation collation, const Delimited& delimited)
    : fields_(std::move(fields)),
      collation_(collation),
      delimited_(delimited),
      is_by_value_(
          std::any_of(fields_.begin(), fields_.end(),
                      [](const ControlField& field) { return field.kind != ControlField::Kind::bytes; })),
      ranks_(ranks_of(collation)) {
  const ControlField& first = fields_.at(0);
  const size_t length = std::min(first.length, sizeof(KeyPrefix));
  if (is_by_value_ || collation != Collation::bytes || (fields_.size() > 1 && length < sizeof(KeyPrefix)))
    return;
  quick_start_ = first.start;
  quick_size_ = first.start + length;
  quick_mask_ = ~KeyPrefix{0} << 8 * (sizeof(KeyPrefix) - length);
  quick_flip_ = first.descending ? quick_mask_ : 0;
}

KeyPrefix Ordering::gather_prefix(std::string_view record) const {
  if (is_by_value_) {
    // The last byte says whether the key goes on.
    const std::string_view key = value_key(record, fields_, delimited_, key_buffers_[0]);
    return (load(key.data()) & ~KeyPrefix{0xff}) | (key.size() < sizeof(KeyPrefix) ? 0 : 1);
  }
  char bytes[sizeof(KeyPrefix)] = {};
  size_t used = 0;
  for (const ControlField& field : fields_) {
    const std::string_view text = field.in(record);
    // In byte order the end of a cut field decides before any later field does.
    const bool cut = collation_ == Collation::bytes && text.size() < field.length;
    const size_t count = cut ? sizeof bytes - used : std::min(field.length, sizeof bytes - used);
    const uint8_t flip = field.descending ? 0xff : 0;
    for (size_t i = 0; i < count; ++i)
      bytes[used++] = static_cast<char>((i < text.size() ? ranks_[media::byte_at(text, i)] : 0) ^ flip);
  }
  return quick_mask_ != 0 ? load(bytes) & quick_mask_ : load(bytes);
}

std::strong_ordering Ordering::compare_ranks(std::string_view first, std::string_view second) const {
  const auto rank = [this](std::string_view text, size_t i) {
    return i < text.size() ? ranks_[media::byte_at(text, i)] : uint8_t{0};
  };
  for (size_t i = 0; i < std::max(first.size(), second.size()); ++i) {
    if (const auto order = rank(first, i) <=> rank(second, i); std::is_neq(order)) return order;
  }
  return std::strong_ordering::equal;
}

std::strong_ordering Ordering::compare(std::string_view first, std::string_view second) const {
  if (is_by_value_)
    return value_key(first, fields_, delimited_, key_buffers_[0]) <=>
           value_key(second, fields_, delimited_, key_buffers_[1]);
  for (const ControlField& field : fields_) {
    const std::string_view left = field.in(field.descending ? second : first);
    const std::string_view right = field.in(field.descending ? first : second);
    const auto order = collation_ == Collation::bytes ? left <=> right : compare_ranks(left, right);
    if (std::is_neq(order)) return order;
  }
  return std::strong_ordering::equal;
}

size_t Ordering::stray_position(std::string_view record) const {
  for (const ControlField& field : fields_) {
    const std::string_view text = field.in(record);
    for (size_t i = 0; i < text.size(); ++i) {
      if (ranks_[media::byte_at(text, i)] == no_rank) return field.start + i + 1;
    }
  }
  return 0;
}

std::string Ordering::show(std::string_view record) const {
  constexpr size_t longest = 200;
  std::vector<std::string> parts;
  for (const ControlField& field : fields_) {
    if (field.kind != ControlField::Kind::bytes) {
      parts.push_back(show_value(record, field, delimited_));
      continue;
    }
    const std::string_view text = field.in(record).substr(0, longest);
    parts.push_back(format("'{}'", collation_ == Collation::codes_1401
                                       ? media::Charset::named("1401").decode(text)
                                       : printable(text)));
  }
  return join(parts, " ");
}

}  // namespace galaxy::workers::merge
