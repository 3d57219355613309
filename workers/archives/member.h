// What the reader of each kind of archive hands on.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>

#include "base/time.h"
#include "media/records.h"
#include "workers/archives/recognition.h"
#include "workers/common/scratch.h"

namespace galaxy::workers::archives {

inline constexpr size_t most_members = 1000000;
inline constexpr int deepest_nesting = 8;

struct Member {
  enum class Type { file, folder, symlink, hardlink, special };
  enum class Form {
    bytes,
    words,    // Of 36 bits, five bytes each.
    records,  // Of an IBM data set, a piece each.
  };

  ArchiveKind archive = ArchiveKind::tar;
  Type type = Type::file;
  Form form = Form::bytes;
  std::string name;    // As the archive spells it.
  std::string within;  // The data set or directory, where the name leaves that out.
  Words path;          // The folders, and then the file. They may hold anything.
  std::string link;    // What a link leads to, or the member that this is an alias of.
  Words link_path;     // The path of that member.
  uint64_t bytes = 0;  // When it is extracted as it is stored.
  std::optional<Time> modified;
  mode_t mode = 0666;
  int64_t save_set = 0;
  int byte_size = 0;    // In bits, for words.
  uint64_t length = 0;  // In bytes of that size.
  media::RecordFormat format;
  std::string damage;  // Why it is not whole.
  std::string oddity;  // For a warning. The same words count as one kind.

  std::string full_name() const;
  // Keeps the first cause.
  void spoil(const std::string& cause) {
    if (damage.empty()) damage = cause;
  }
};
inline Names names_of(Member::Type) {
  return "file folder symlink hardlink special";
}

using PieceSink = std::function<void(std::string_view piece, uint64_t zeros_before)>;
// Gives each piece of a member. In the form `bytes` it works once, and may set the member's `damage`.
using Content = std::function<void(const PieceSink&)>;

class MemberSink {
 public:
  virtual ~MemberSink() = default;
  // `content` is empty where there is none, as for a folder or tar's hard link.
  virtual void take(const Member& member, const Content& content) = 0;
  // Damage that belongs to no member that has a name.
  virtual void fault(const std::string& sentence) = 0;
  virtual void warning(const std::string& sentence) = 0;
  // A line of a message that comes with an XMIT file.
  virtual void message(const std::string& place, std::string_view ebcdic_line) = 0;

  // `parent` and `name`, with a number after it if an earlier data set has had that folder.
  Words data_set_folder(Words parent, const std::string& name);

 private:
  std::map<Words, int> data_sets_;
};

// Where an archive was found.
struct Origin {
  MemberSink& sink;
  std::string place;  // "a.tap: file 2".
  std::string name;   // For a data set that has none of its own.
  Words path;         // Comes before those of its members.
  int depth = 0;
};

// Holds a member until its end shows whether it is whole: in memory, or if it is large in a scratch file.
class Spool {
 public:
  void add(std::string_view piece, uint64_t zeros_before = 0);
  // With the zeros.
  uint64_t size() const { return size_; }
  uint64_t pieces() const { return pieces_; }
  // The first `limit` bytes. The spool must outlive it.
  Content content(uint64_t limit = UINT64_MAX);
  // A piece for each block, without the zeros.
  Blocks blocks();

 private:
  media::ByteReader reader();

  std::string memory_;
  std::optional<ScratchFile> file_;
  uint64_t size_ = 0;
  uint64_t pieces_ = 0;
};

// Blocks as one stream of bytes, which remembers where it cannot be trusted.
class BlockStream {
 public:
  BlockStream(Blocks blocks, const std::string& name);
  BlockStream(const BlockStream&) = delete;
  BlockStream& operator=(const BlockStream&) = delete;

  media::ByteReader& bytes() { return bytes_; }
  // These two know what has been peeked at. The end is not part of the range.
  bool has_bad_block(uint64_t start, uint64_t end) const;
  uint64_t first_gap_after(uint64_t offset) const;
  size_t longest_block() const { return longest_; }

 private:
  size_t read(char* buffer, size_t size);

  Blocks blocks_;
  std::string_view unread_;
  uint64_t offset_ = 0;
  size_t longest_ = 0;
  std::map<uint64_t, uint64_t> bad_;  // From the end of each to its start.
  std::vector<uint64_t> gaps_;
  media::ByteReader bytes_;
};

inline constexpr std::string_view bad_block_cause = "a block of it was read with an error";

}  // namespace galaxy::workers::archives
