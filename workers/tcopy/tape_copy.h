// The copy and compare sequences (section 2.0), with the messages of section 3.4.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "media/tape.h"
#include "workers/common/workspace.h"

namespace galaxy::workers::tcopy {

struct Checkwords {
  uint32_t sum = 0;
  uint8_t exclusive_or = 0;

  static Checkwords of(std::string_view block);
  bool operator==(const Checkwords&) const = default;
};

struct Device {
  std::string file;
  std::string address;
  std::string path;
  std::optional<media::TapeContainer> container;  // By default, a copy has the master's.
  std::string volume;                             // On the master's VOL card.
};

struct CopyJob {
  Device master;
  std::vector<Device> copies;
  bool as_manual = false;  // Two tape marks end the copy, and a flagged record is a read failure.
  size_t block_limit = media::longest_tape_record;
};

// Returns whether every copy was made and verified. The others leave no file.
bool copy_tape(Workspace& workspace, const CopyJob& job);

}  // namespace galaxy::workers::tcopy
