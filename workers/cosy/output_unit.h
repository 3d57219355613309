// A logical unit as an output. Its decks wait in a scratch file, since a disk library opens with their
// directory.
#pragma once

#include <string>
#include <vector>

#include "workers/common/scratch.h"
#include "workers/cosy/input_unit.h"

namespace galaxy::workers::cosy {

struct OutputForm {
  Medium medium = Medium::disk;
  media::TapeContainer tape = media::TapeContainer::simh;
  media::CardContainer cards = media::CardContainer::text;

  // By the extension, or else `otherwise`.
  static OutputForm for_path(const std::string& path, Medium otherwise);
};

class OutputUnit {
 public:
  OutputUnit(std::string lun, OutputForm form) : lun_(std::move(lun)), form_(form) {}

  void add(const Deck& deck);
  // ASCII decks follow each other in one file, until end_ascii_file().
  void add_record(std::string_view record);
  void end_ascii_file() { in_ascii_file_ = false; }
  // Whether it holds parts of the other kind, which a disk file cannot mix with these.
  bool refuses(bool ascii) const {
    return form_.medium == Medium::disk && !parts_.empty() && parts_[0].name.empty() != ascii;
  }
  void write_to(media::ByteWriter& output);
  Medium medium() const { return form_.medium; }

 private:
  struct Part {
    std::string name;  // Empty for ASCII records.
    uint64_t size = 0;
  };

  void spool(std::string_view bytes);
  void write_cards(media::ByteReader& spooled, media::ByteWriter& output) const;
  void write_blocks(media::ByteReader& spooled, media::ByteWriter& output) const;

  std::string lun_;
  OutputForm form_;
  ScratchFile spool_;
  std::vector<Part> parts_;
  bool in_ascii_file_ = false;
};

}  // namespace galaxy::workers::cosy
