// The 1401's standard labels, as characters: type B has 80, and type A has 120.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "workers/merge/specification.h"

namespace galaxy::workers::merge {

class IocsLabel {
 public:
  enum class Field { tape_serial, file_serial, reel_sequence, name, created, retention, block_count };

  // `size` tells the type. A shorter text is filled with blanks.
  IocsLabel(std::string_view text, size_t size);

  const std::string& text() const { return text_; }
  std::string get(Field field) const;
  // An empty value changes nothing.
  void set(Field field, std::string_view value);
  // The days for which the tape must be kept after `today`; `indefinitely`; or nothing if it may be written.
  std::optional<int64_t> days_retained(std::string_view today) const;

  static constexpr int64_t indefinitely = -1;

 private:
  std::string text_;
};

inline constexpr std::string_view header_identifier = "1HDR ";
inline constexpr std::string_view end_of_file_identifier = "1EOF ";
inline constexpr std::string_view end_of_reel_identifier = "1EOR ";

// `digits` plus `increase`, at the same width. An empty number stays empty.
std::string increased(std::string_view digits, uint64_t increase);

}  // namespace galaxy::workers::merge
