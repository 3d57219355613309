// Tells the kind of an archive from its first blocks. Nothing here needs libarchive.
#pragma once

#include <deque>
#include <optional>
#include <string>
#include <string_view>

#include "base/record.h"
#include "workers/common/tape_set.h"

namespace galaxy::workers::archives {

enum class ArchiveKind { dumper, backup, iebcopy, xmit, tar, cpio };
inline Names names_of(ArchiveKind) {
  return "dumper backup iebcopy xmit tar cpio";
}
// "TOPS-20 DUMPER archive".
std::string_view description_of(ArchiveKind kind);

inline constexpr size_t tar_header_size = 512;
bool starts_tar_header(std::string_view bytes);
bool starts_cpio_header(std::string_view bytes);
bool starts_xmit(std::string_view bytes);
// Of a record without its descriptors.
bool starts_iebcopy(std::string_view record);
// These two are about a file that is an archive from its first byte, and so no tape image.
std::optional<ArchiveKind> bare_archive_kind(media::ByteReader& input);
// The size of the blocks to read it in, or 0 if it is none. It may be compressed by compress(1).
size_t bare_archive_block_size(media::ByteReader& input);

// A copy of the first blocks of a file.
class Sample {
 public:
  Sample() = default;
  // Takes as many as it needs.
  explicit Sample(const Blocks& blocks);

  bool is_full() const;
  void add(const Block& block);
  // The first blocks need not be sound, where later ones show the kind.
  std::optional<ArchiveKind> kind() const;
  bool is_damaged() const;
  bool is_compressed() const;
  // The same as kind(), looking into compressed data as far as the sample allows.
  std::optional<ArchiveKind> kind_inside() const;
  // The first of the data, across blocks.
  std::string start() const;
  void drop(size_t bytes);
  // Gives the blocks back, in order.
  std::optional<Block> next();

 private:
  struct Held {
    std::string data;
    Block block;
  };
  std::deque<Held> held_;
  Held given_;
  size_t bytes_ = 0;
};

}  // namespace galaxy::workers::archives
