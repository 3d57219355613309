// IBM and ANSI standard labels.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/time.h"
#include "media/charset.h"
#include "media/records.h"

namespace galaxy::media {

enum class LabelStandard { ibm, ansi };
inline Names names_of(LabelStandard) {
  return "ibm ansi";
}
const Charset& charset_of(LabelStandard standard);

struct Label {
  LabelStandard standard;
  std::string text;  // 80 characters of ASCII, with '?' for any other.
  std::string record;

  // Nothing if the record is not a label.
  static std::optional<Label> read(std::string_view record);
  std::string_view identifier() const { return std::string_view(text).substr(0, 4); }
  // Positions count from 1. Without blanks at either end.
  std::string field(size_t first, size_t last) const;
  std::optional<int64_t> number(size_t first, size_t last) const;
};

struct VolumeLabel {
  LabelStandard standard = LabelStandard::ibm;
  std::string serial;
  std::string owner;

  static VolumeLabel from(const Label& vol1);
  std::string record() const;
};

// What the HDR labels, or the EOF or EOV labels, say of a file.
struct FileLabel {
  LabelStandard standard = LabelStandard::ibm;
  std::string name;
  int64_t sequence = 0;
  std::string created;  // 1984-03-27, or empty.
  std::string expires;
  std::optional<int64_t> block_count;
  std::optional<RecordFormat> format;
  char control = ' ';  // A for ASA characters, M for machine codes.

  // Takes in the first or second label of a group.
  void add(const Label& label);
  // `group` is HDR or EOF.
  std::string first_record(std::string_view group, const VolumeLabel& volume, Time creation) const;
  std::string second_record(std::string_view group) const;
};

}  // namespace galaxy::media
