// tar, cpio and compress(1), through libarchive. No other file uses that library, so a program that does not
// call these does not load it.
#pragma once

#include "workers/archives/member.h"

namespace galaxy::workers::archives {

struct UnixReading {
  ArchiveKind kind;
  // Asked after the last block: whether the tape shows that the file ends there.
  std::function<bool()> ended_with_mark;
};
void read_unix_archive(const Blocks& blocks, const Origin& origin, const UnixReading& reading);

// The size of the headers with which GNU tar starts a volume that continues a member, or else 0.
size_t continuation_headers_size(std::string_view start);

// What compress(1) was given. `input` must outlive the result.
media::ByteReader without_lzw(media::ByteReader& input);

}  // namespace galaxy::workers::archives
