#include "workers/archives/unix_archives.h"

#include <archive.h>
#include <archive_entry.h>

#include <algorithm>
#include <exception>
#include <memory>
#include <numeric>

#include "base/strings.h"

namespace galaxy::workers::archives {
namespace {

constexpr size_t chunk_size = 64 << 10;
constexpr size_t longest_header = 4096;  // Of cpio, with its name.
constexpr size_t usual_tar_block = 20 * tar_header_size;

bool is_zeros(std::string_view bytes) {
  return bytes.find_first_not_of('\0') == bytes.npos;
}

// One run of libarchive over `input`, from its present place. The reader is kept a little behind, so that a
// search for the next header can start from the one that failed.
class Library {
 public:
  // The run ends at the offset that `limit` gives.
  Library(media::ByteReader& input, std::function<uint64_t()> limit)
      : handle_(archive_read_new(), archive_read_free),
        input_(input),
        limit_(std::move(limit)),
        start_(input.offset()),
        offered_(start_) {
    if (!handle_) throw std::bad_alloc();
  }
  Library(const Library&) = delete;
  Library& operator=(const Library&) = delete;

  archive* get() const { return handle_.get(); }
  int open() { return checked(archive_read_open(get(), this, nullptr, supply, nullptr)); }
  // Passes on what reading the input has thrown meanwhile.
  template <class Result>
  Result checked(Result result) const {
    if (thrown_) std::rethrow_exception(thrown_);
    return result;
  }
  // Of the next byte that the library will take.
  uint64_t offset() const { return start_ + std::max<la_int64_t>(archive_filter_bytes(get(), -1), 0); }
  std::string error() const {
    return archive_error_string(get()) != nullptr ? archive_error_string(get()) : "no known cause";
  }

 private:
  static la_ssize_t supply(archive*, void* self, const void** bytes) {
    auto& library = *static_cast<Library*>(self);
    try {
      library.read_chunk();
    } catch (const media::DamagedImage&) {
      library.chunk_.clear();  // The reader remembers it.
    } catch (...) {
      library.thrown_ = std::current_exception();
      return -1;
    }
    *bytes = library.chunk_.data();
    return static_cast<la_ssize_t>(library.chunk_.size());
  }

  void read_chunk() {
    if (offset() > input_.offset() + longest_header) input_.skip(offset() - longest_header - input_.offset());
    const size_t behind = offered_ - input_.offset();
    const std::string_view ahead = input_.peek(behind + chunk_size).substr(behind);
    chunk_ = ahead.substr(0, limit_() - offered_);
    offered_ += chunk_.size();
  }

  std::unique_ptr<archive, int (*)(archive*)> handle_;
  media::ByteReader& input_;
  std::function<uint64_t()> limit_;
  uint64_t start_;
  uint64_t offered_;
  std::string chunk_;
  std::exception_ptr thrown_;
};

size_t size_with_data(std::string_view tar_header) {
  std::string_view field = trim_left(tar_header.substr(124, 12));
  const auto size = static_cast<size_t>(parse_integer(take_while(field, is_digit), 8).value_or(0));
  return tar_header_size + (size + tar_header_size - 1) / tar_header_size * tar_header_size;
}

class UnixArchive {
 public:
  UnixArchive(const Blocks& blocks, const Origin& origin, const UnixReading& reading)
      : stream_(blocks, origin.place), input_(stream_.bytes()), origin_(origin), reading_(reading) {}

  void read() {
    if (const size_t size = continuation_headers_size(input_.peek(chunk_size))) {
      const std::string_view header = input_.peek(size).substr(size - tar_header_size);
      Member member = named(std::string(header.substr(0, std::min<size_t>(header.find('\0'), 100))));
      member.damage = "it starts on an earlier reel";
      origin_.sink.take(member, {});
      skip_to(size - tar_header_size + size_with_data(header));
    }
    for (Ending ending = Ending::none; find_header(ending);) ending = read_run();
    if (stream_.has_bad_block(0, UINT64_MAX) && !has_bad_member_) fault("a block was read with an error");
  }

 private:
  enum class Ending { none, damage, lone_zero_block, closed };

  bool is_tar() const { return reading_.kind == ArchiveKind::tar; }
  void fault(const std::string& cause) const { origin_.sink.fault(format("{}: {}", origin_.place, cause)); }
  void warning(const std::string& cause) const {
    origin_.sink.warning(format("{}: {}", origin_.place, cause));
  }
  std::string after_last() const {
    return last_name_.empty() ? "" : format(" after {}, which may itself be wrong", last_name_);
  }

  void skip_to(uint64_t offset) {
    while (input_.offset() < offset && !input_.peek(1).empty())
      input_.skip(std::min<uint64_t>(input_.buffered().size(), offset - input_.offset()));
  }

  // Old writers leave stale bytes, and even headers, in the rest of their last block.
  bool find_header(Ending before) {
    const size_t block = std::max(stream_.longest_block(), usual_tar_block);
    const bool in_last_block = before >= Ending::lone_zero_block && input_.peek(block).size() < block;
    const uint64_t start = input_.offset();
    bool has_passed_data = false;
    bool found = false;
    for (std::string_view bytes; !found && !(bytes = input_.peek(longest_header)).empty();) {
      found = is_tar() ? starts_tar_header(bytes) : starts_cpio_header(bytes);
      has_passed_data = has_passed_data || (!found && bytes[0] != '\0');
      if (!found) input_.skip(std::clamp<size_t>(bytes.find_first_not_of('\0'), 1, bytes.size()));
    }
    if (before == Ending::damage || (before == Ending::none && !has_passed_data)) return found;
    if (before == Ending::closed && in_last_block) {
      if (found)
        warning("a header follows the end of the archive in its last block, and is taken for stale bytes");
      return false;
    }
    if (has_passed_data || (found && before != Ending::closed)) {
      fault(format("no header is at byte {} of the archive, but data follows, so members may be missing{}",
                   start, after_last()));
    } else if (found) {
      warning(
          format("another archive, which is read too, follows the end of this one at its byte {}", start));
    }
    return found;
  }

  Member named(const std::string& name) const {
    Member member{.archive = reading_.kind, .name = name, .path = path_of(name)};
    if (name.starts_with('/')) member.oddity = "a name starts with a slash, which is dropped";
    return member;
  }

  Words path_of(const std::string& name) const {
    Words path = origin_.path;
    for (std::string& part : split(name, '/')) {
      if (!part.empty() && part != ".") path.push_back(std::move(part));
    }
    return path;
  }

  Member member_of(archive_entry* entry) const {
    const auto text = [](const char* characters) {
      return std::string(characters != nullptr ? characters : "");
    };
    Member member = named(text(archive_entry_pathname(entry)));
    const auto type = archive_entry_filetype(entry);
    member.mode = archive_entry_perm(entry) & 0777;
    if (archive_entry_mtime_is_set(entry) != 0)
      member.modified = Time{} + seconds(std::clamp<int64_t>(archive_entry_mtime(entry), -(int64_t{1} << 35),
                                                             int64_t{1} << 37));
    if (type == AE_IFDIR) {
      member.type = Member::Type::folder;
    } else if (type == AE_IFLNK) {
      member.type = Member::Type::symlink;
      member.link = text(archive_entry_symlink(entry));
    } else if (is_tar() && archive_entry_hardlink(entry) != nullptr && archive_entry_size(entry) == 0) {
      link_to(text(archive_entry_hardlink(entry)), member);
    } else if (type == AE_IFREG || type == 0) {
      member.bytes = archive_entry_size(entry);
    } else {
      member.type = Member::Type::special;
    }
    return member;
  }

  void link_to(const std::string& name, Member& member) const {
    member.type = Member::Type::hardlink;
    member.link = name;
    member.link_path = path_of(name);
  }

  // Of cpio's format with checksums, which the library does not test.
  std::optional<uint32_t> stated_sum(uint64_t header) {
    if (is_tar()) return std::nullopt;
    const size_t at = header - input_.offset();
    const std::string_view bytes = input_.peek(at + 120).substr(at);
    const size_t magic = bytes.substr(0, 9).find("070702");
    if (magic == bytes.npos || bytes.size() < 120) return std::nullopt;
    return static_cast<uint32_t>(parse_integer(bytes.substr(magic + 102, 8), 16).value_or(0));
  }

  // Returns whether the library can go on.
  bool give_data(Library& library, Member& member, std::optional<uint32_t> sum, const PieceSink& give) {
    uint64_t given = 0;
    uint32_t total = 0;
    for (;;) {
      const void* bytes = nullptr;
      size_t size = 0;
      la_int64_t offset = 0;
      const int status = library.checked(archive_read_data_block(library.get(), &bytes, &size, &offset));
      if (status == ARCHIVE_EOF) break;
      const auto start = static_cast<uint64_t>(offset);
      if (status != ARCHIVE_OK || start < given || start > member.bytes || size > member.bytes - start) {
        member.spoil(format("the archive breaks off after {} of its {} bytes", given, member.bytes));
        return false;
      }
      const std::string_view piece(static_cast<const char*>(bytes), size);
      if (sum)
        total = std::accumulate(piece.begin(), piece.end(), total,
                                [](uint32_t all, uint8_t c) { return all + c; });
      give(piece, start - given);
      given = start + size;
    }
    give({}, member.bytes - given);
    if (sum && total != *sum && member.bytes > 0) member.spoil("it has the wrong checksum");
    return true;
  }

  bool take_file(Library& library, Member& member, uint64_t header, std::optional<uint32_t> sum) {
    bool goes_on = true;
    origin_.sink.take(member, [&](const PieceSink& give) {
      goes_on = give_data(library, member, sum, give);
      if (!stream_.has_bad_block(header, library.offset())) return;
      member.spoil(std::string(bad_block_cause));
      has_bad_member_ = true;
    });
    return goes_on;
  }

  // The newer formats of cpio store the data of a file with only one of its names, usually the last.
  struct LinkedFile {
    std::optional<std::string> stored_as;
    std::vector<Member> waiting;
  };

  void settle(LinkedFile& file, const std::string& damage) {
    for (Member& member : std::exchange(file.waiting, {})) {
      member.damage = damage;
      if (file.stored_as) link_to(*file.stored_as, member);
      origin_.sink.take(
          member, file.stored_as ? Content() : [](const PieceSink&) {});
    }
  }

  bool take(Library& library, archive_entry* entry, uint64_t header, std::optional<uint32_t> sum) {
    Member member = member_of(entry);
    last_name_ = member.name;
    if (member.type != Member::Type::file) {
      origin_.sink.take(member, {});
      return true;
    }
    const bool has_other_names =
        archive_entry_nlink(entry) > 1 && (archive_format(library.get()) == ARCHIVE_FORMAT_CPIO_SVR4_NOCRC ||
                                           archive_format(library.get()) == ARCHIVE_FORMAT_CPIO_SVR4_CRC);
    if (!has_other_names) return take_file(library, member, header, sum);
    if (++linked_names_ > most_members / 10)
      fail("{}: more than the limit of {} names are hard links", origin_.place, most_members / 10);
    LinkedFile& file = linked_[{archive_entry_dev(entry), archive_entry_ino64(entry)}];
    const bool goes_on = member.bytes == 0 || take_file(library, member, header, sum);
    member.bytes == 0 ? file.waiting.push_back(member) : static_cast<void>(file.stored_as = member.name);
    if (file.stored_as) settle(file, member.damage);
    return goes_on;
  }

  Ending read_members(Library& library, uint64_t& header) {
    for (archive_entry* entry = nullptr;;) {
      header = library.offset();
      const auto sum = stated_sum(header);
      const int status = library.checked(archive_read_next_header(library.get(), &entry));
      if (status == ARCHIVE_EOF) break;
      const bool is_about_names =
          status == ARCHIVE_WARN && library.error().find("converted") != std::string::npos;
      if (status != ARCHIVE_OK && !is_about_names) {
        fault(format("at byte {} of the archive: {}; members may be missing{}", header, library.error(),
                     after_last()));
        if (status != ARCHIVE_WARN) return Ending::damage;
      }
      if (!take(library, entry, header, sum)) {
        header = library.offset() - 1;
        return Ending::damage;
      }
    }
    // The library is content with an end that lacks tar's blocks of zeros.
    const uint64_t end = library.offset();
    const auto ends_with_zeros = [&](size_t size) {
      return end - header >= size &&
             is_zeros(input_.peek(end - input_.offset()).substr(end - size - input_.offset()));
    };
    const Ending ending = !is_tar() || ends_with_zeros(2 * tar_header_size) ? Ending::closed
                          : ends_with_zeros(tar_header_size)                ? Ending::lone_zero_block
                                                                            : Ending::damage;
    header = end - 1;
    if (ending != Ending::damage) return ending;
    const std::string cause =
        format("the archive stops without its closing blocks, so members may be missing{}", after_last());
    const bool is_last = input_.peek(end - input_.offset() + 1).size() <= end - input_.offset();
    is_last&& reading_.ended_with_mark() ? warning(cause) : fault(cause);
    return ending;
  }

  Ending read_run() {
    const uint64_t start = input_.offset();
    Library library(input_, [&] { return stream_.first_gap_after(start); });
    is_tar() ? archive_read_support_format_tar(library.get())
             : archive_read_support_format_cpio(library.get());
    uint64_t passed = start;
    Ending ending = Ending::damage;
    if (library.open() == ARCHIVE_OK) {
      ending = read_members(library, passed);
    } else {
      fault(format("at byte {} of the archive: {}", start, library.error()));
    }
    for (auto& [number, file] : std::exchange(linked_, {}))
      settle(file, ending == Ending::closed ? "" : "its data would have come with a later name");
    skip_to(std::max(passed, start) + 1);
    return ending;
  }

  BlockStream stream_;
  media::ByteReader& input_;
  const Origin& origin_;
  const UnixReading& reading_;
  std::string last_name_;
  bool has_bad_member_ = false;
  std::map<std::pair<uint64_t, int64_t>, LinkedFile> linked_;
  size_t linked_names_ = 0;
};

}  // namespace

void read_unix_archive(const Blocks& blocks, const Origin& origin, const UnixReading& reading) {
  // Among blocks that are whole headers long, one that is not has lost bytes.
  size_t count = 0;
  bool are_even = reading.kind == ArchiveKind::tar;
  bool was_short = false;
  const Blocks checked = [&] {
    std::optional<Block> block = blocks();
    if (!block) return block;
    const bool is_even = block->data.size() % tar_header_size == 0;
    if (count++ == 0) are_even = are_even && is_even;
    block->after_gap = std::exchange(was_short, are_even && !is_even) || block->after_gap;
    return block;
  };
  UnixArchive(checked, origin, reading).read();
}

size_t continuation_headers_size(std::string_view start) {
  constexpr size_t type_at = 156;
  bool continues = false;
  for (size_t at = 0; at < start.size() && starts_tar_header(start.substr(at));) {
    const char type = start[at + type_at];
    if (std::string_view("VgxLK").find(type) == std::string_view::npos)
      return continues || type == 'M' ? at + tar_header_size : 0;
    const size_t size = size_with_data(start.substr(at));
    continues =
        continues || (type == 'g' && start.substr(at, size).find(" GNU.volume.offset=") != start.npos);
    at += size;
  }
  return 0;
}

media::ByteReader without_lzw(media::ByteReader& input) {
  const auto library = std::make_shared<Library>(input, [] { return UINT64_MAX; });
  archive_read_support_filter_compress(library->get());
  archive_read_support_format_raw(library->get());
  archive_entry* entry = nullptr;
  const bool is_open =
      library->open() == ARCHIVE_OK && archive_read_next_header(library->get(), &entry) == ARCHIVE_OK;
  const auto read = [library, is_open, name = input.name()](char* buffer, size_t size) {
    const la_ssize_t count = library->checked(is_open ? archive_read_data(library->get(), buffer, size) : -1);
    if (count < 0)
      throw media::DamagedImage(format("{}: the compressed data is damaged: {}", name, library->error()));
    return static_cast<size_t>(count);
  };
  return {read, input.name()};
}

}  // namespace galaxy::workers::archives
