#include "media/compression.h"

#include <bzlib.h>
#include <zlib.h>

namespace galaxy::media {
namespace {

constexpr int level = 4;  // Hercules's own.

Bytef* zlib_bytes(const char* bytes) {
  return reinterpret_cast<Bytef*>(const_cast<char*>(bytes));
}

}  // namespace

std::string compress_record(Compression method, std::string_view data) {
  std::string packed(data.size(), '\0');
  uLongf size = packed.size();
  if (method == Compression::zlib) {
    if (compress2(zlib_bytes(packed.data()), &size, zlib_bytes(data.data()), data.size(), level) != Z_OK)
      return {};
  } else {
    auto room = static_cast<unsigned>(size);
    if (BZ2_bzBuffToBuffCompress(packed.data(), &room, const_cast<char*>(data.data()), room, 1, 0, 0) !=
        BZ_OK)
      return {};
    size = room;
  }
  packed.resize(size < data.size() ? size : 0);
  return packed;
}

bool decompress_record(Compression method, std::string_view packed, std::string& data) {
  // The record before is the best guess at this one's size.
  size_t room = 4096;
  while (room < data.size()) room *= 4;
  for (; room <= longest_tape_record + 1; room *= 4) {
    data.resize(room);
    uLongf size = room;
    if (method == Compression::zlib) {
      const int result = uncompress(zlib_bytes(data.data()), &size, zlib_bytes(packed.data()), packed.size());
      if (result == Z_BUF_ERROR) continue;
      if (result != Z_OK) return false;
    } else {
      auto got = static_cast<unsigned>(room);
      const int result = BZ2_bzBuffToBuffDecompress(data.data(), &got, const_cast<char*>(packed.data()),
                                                    static_cast<unsigned>(packed.size()), 0, 0);
      if (result == BZ_OUTBUFF_FULL) continue;
      if (result != BZ_OK) return false;
      size = got;
    }
    data.resize(size);
    return size <= longest_tape_record;
  }
  return false;
}

}  // namespace galaxy::media
