// IBM and ANSI standard labels, with VMS's additions, and those of the 1401's IOCS.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/time.h"
#include "media/charset.h"
#include "media/records.h"

namespace galaxy::media {

enum class LabelStandard { ibm, ansi, iocs };
inline Names names_of(LabelStandard) {
  return "ibm ansi iocs";
}
const Charset& charset_of(LabelStandard standard);

struct Label {
  LabelStandard standard;
  std::string text;  // At least 80 characters of ASCII, with '?' for any other.
  std::string record;

  // Nothing if the record is not a label.
  static std::optional<Label> read(std::string_view record);
  std::string_view identifier() const { return std::string_view(text).substr(0, 4); }
  // These are true of the first label of a group.
  bool starts_header() const { return identifier() == "HDR1" || identifier() == "1HDR"; }
  bool ends_file() const { return identifier() == "EOF1" || identifier() == "1EOF"; }
  bool ends_reel() const { return identifier() == "EOV1" || identifier() == "1EOR"; }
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
  std::string short_name;  // What the first label holds of it.
  int64_t sequence = 0;
  int64_t reel = 1;     // Among those that hold the file.
  std::string created;  // 1984-03-27, or empty.
  std::string expires;
  std::optional<int64_t> block_count;
  std::optional<RecordFormat> format;
  char control = ' ';  // A for ASA characters, M for machine codes.
  // By VMS's HDR3, or by ANSI's HDR2 in the case of `own_controls`.
  bool is_stream = false;     // Lines end where the data says, not where records do.
  bool own_controls = false;  // The records hold their line ends, if they have any.
  size_t control_bytes = 0;   // Before the text of each record.

  // In any case, and also where the label holds only a part of it.
  bool has_name(std::string_view wanted) const;
  // Takes in the labels of a group, in order.
  void add(const Label& label);
  // `group` is HDR or EOF.
  std::string first_record(std::string_view group, const VolumeLabel& volume, Time creation) const;
  std::string second_record(std::string_view group) const;
};

}  // namespace galaxy::media
