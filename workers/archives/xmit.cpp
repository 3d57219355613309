// NETDATA, as TSO's TRANSMIT and CMS's SENDFILE write it: segments that make up control records and data
// records.
#include <algorithm>

#include "base/strings.h"
#include "workers/archives/ibm_archives.h"

namespace galaxy::workers::archives {
namespace {

using media::big_endian;
using media::byte_at;

constexpr uint8_t first_segment = 0x80;
constexpr uint8_t last_segment = 0x40;
constexpr uint8_t control_record = 0x20;
constexpr uint8_t record_number = 0x10;
constexpr size_t name_size = 6;
constexpr size_t most_files = 1000;

enum class Key : uint32_t {
  data_set_name = 0x0002,
  message = 0x0028,
  record_length = 0x0042,
  record_format = 0x0049,
  last_change = 0x1021,
  utility = 0x1028,
};
using TextUnits = std::map<Key, std::vector<std::string_view>>;

TextUnits text_units(std::string_view bytes) {
  const auto take = [&bytes](size_t size) {
    const std::string_view part = bytes.substr(0, size);
    bytes.remove_prefix(part.size());
    return part;
  };
  TextUnits units;
  while (bytes.size() >= 4) {
    std::vector<std::string_view>& values = units[static_cast<Key>(big_endian(take(2)))];
    for (uint32_t count = big_endian(take(2)); count > 0 && !bytes.empty(); --count)
      values.push_back(take(big_endian(take(2))));
  }
  return units;
}

// From as much of yyyymmddhhmmss as is given.
std::optional<Time> time_of(std::string text) {
  if (text.size() < 8 || !std::all_of(text.begin(), text.end(), is_digit)) return std::nullopt;
  text.resize(14, '0');
  const auto part = [&](size_t at, size_t size) {
    return static_cast<int>(*parse_integer(text.substr(at, size)));
  };
  return time_from(part(0, 4), part(4, 2), part(6, 2), part(8, 2), part(10, 2), part(12, 2));
}

// Whether `bytes` start with a segment that can come inside a record, or between two.
bool starts_segment(std::string_view bytes, bool inside) {
  return bytes.size() >= 2 && byte_at(bytes, 0) >= 2 && (bytes[1] & 0x0f) == 0 &&
         ((bytes[1] & first_segment) == 0) == inside;
}

bool starts_end(std::string_view bytes) {
  return bytes.size() >= 8 && (bytes[1] & control_record) != 0 &&
         bytes.substr(2, name_size) == "\xc9\xd5\xd4\xd9\xf0\xf6";
}

// A chain of this many is unlikely by chance.
bool starts_chain(std::string_view bytes) {
  bool inside = false;
  for (int count = 0; count < 6 && !starts_end(bytes); ++count) {
    if (!starts_segment(bytes, inside) || byte_at(bytes, 0) > bytes.size()) return false;
    inside = (bytes[1] & last_segment) == 0;
    bytes.remove_prefix(byte_at(bytes, 0));
  }
  return true;
}

class Transmission {
 public:
  Transmission(BlockStream& stream, const Origin& origin)
      : stream_(stream), input_(stream.bytes()), origin_(origin) {}

  void read() {
    std::string record;
    uint64_t start = input_.offset();
    for (bool inside = false; !ended_;) {
      // A record counts only if the next segment starts where it should.
      const std::string_view bytes = input_.peek(256 + 2);
      const size_t size = bytes.empty() ? 0 : byte_at(bytes, 0);
      if (size > bytes.size() || bytes.size() < 2) break;
      const uint8_t flags = byte_at(bytes, 1);
      const bool goes_on = (flags & last_segment) == 0;
      const bool is_sound =
          starts_segment(bytes, inside) && record.size() < media::longest_tape_record &&
          (starts_end(bytes) || bytes.size() < size + 2 || starts_segment(bytes.substr(size), goes_on));
      if (!inside) start = input_.offset();
      if (!is_sound || stream_.first_gap_after(start - (start > 0 ? 1 : 0)) < input_.offset() + size) {
        pass_damage();
        record.clear();
        inside = false;
        continue;
      }
      record += bytes.substr(2, size - 2);
      input_.skip(size);
      inside = goes_on;
      if (inside) continue;
      const bool bad = stream_.has_bad_block(start, input_.offset());
      if ((flags & control_record) != 0) {
        obey(record, bad);
      } else if ((flags & record_number) == 0) {
        add(record, bad);
      }
      record.clear();
    }
    if (ended_) return;
    input_.skip(input_.buffered().size());

    if (sequential_) lose("the XMIT file ends inside it");
    close_file();
    origin_.sink.fault(format("{}: the XMIT file lacks its closing record{}", origin_.place, unread_files()));
  }

 private:
  struct File {
    std::string name;
    std::string utility;  // The first that was applied.
    bool is_message = false;
    bool is_enciphered = false;
    media::RecordFormat format;
    std::optional<Time> modified;
  };
  struct Sequential {
    Member member;
    Spool records;
  };

  void pass_damage() {
    lose(format("the segments of the XMIT file break off near its byte {}", input_.offset()));
    do {
      input_.skip(1);
    } while (!input_.peek(1).empty() && !starts_chain(input_.peek(2048)));
  }

  void lose(const std::string& cause) {
    if (unload_) return unload_->lose(cause);
    sequential_ ? sequential_->member.spoil(cause)
                : origin_.sink.fault(format("{}: {}", origin_.place, cause));
  }

  std::string unread_files() const {
    std::string text;
    for (auto file = files_.upper_bound(number_); file != files_.end(); ++file)
      text += format(", and the data of {}",
                     file->second.name.empty() ? format("its file {}", file->first) : file->second.name);
    return text;
  }

  void describe(uint32_t number, TextUnits units) {
    if (files_.size() == most_files)
      fail("{} describes more than the limit of {} files", origin_.place, most_files);
    const auto value = [&units](Key key) { return units[key].empty() ? std::string_view() : units[key][0]; };
    File& file = files_[number];
    file.is_message = file.is_message || units.contains(Key::message);
    file.is_enciphered = file.is_enciphered || name_from(value(Key::utility)) == "AMSCIPHR";
    if (file.name.empty()) {
      Words qualifiers;
      for (const std::string_view qualifier : units[Key::data_set_name])
        qualifiers.push_back(name_from(qualifier));
      file.name = join(qualifiers, ".");
    }
    if (!file.utility.empty()) return;
    file.utility = name_from(value(Key::utility));
    const std::string_view flags = value(Key::record_format);
    file.format =
        record_format_of(flags.empty() ? 0 : byte_at(flags, 0), big_endian(value(Key::record_length)));
    // A second byte marks variable records that come without their descriptors.
    if (flags.size() > 1 && flags[0] == 0 && (flags[1] & 0x03) != 0)
      file.format.kind = media::RecordFormat::Kind::v;
    file.modified = time_of(name_from(value(Key::last_change)));
  }

  void obey(std::string_view record, bool bad) {
    const std::string name = name_from(record.substr(0, name_size));
    if (bad) origin_.sink.fault(format("{}: its record {} was read with an error", origin_.place, name));
    if (name == "INMR02" && record.size() >= name_size + 4) {
      describe(big_endian(record.substr(name_size, 4)), text_units(record.substr(name_size + 4)));
    } else if (name == "INMR03") {
      close_file();
      file_ = &files_[++number_];
      if (files_.size() > most_files)
        fail("{} holds more than the limit of {} files", origin_.place, most_files);
      open_file();
    } else if (name == "INMR06") {
      close_file();
      ended_ = true;
      if (const std::string unread = unread_files(); !unread.empty())
        origin_.sink.fault(format("{}: the XMIT file lacks a record INMR03{}", origin_.place, unread));
    } else if (!name.starts_with("INMR0")) {
      lose("a control record of the XMIT file has no known name");
    }
  }

  void open_file() {
    if (file_->is_message) return;
    const std::string& name = file_->name.empty() ? origin_.name : file_->name;
    if (file_->utility == "IEBCOPY" && !file_->is_enciphered) {
      unload_.emplace(Origin{origin_.sink, origin_.place, name, origin_.path, origin_.depth},
                      ArchiveKind::xmit);
      return;
    }
    sequential_ = std::make_unique<Sequential>();
    Member& member = sequential_->member;
    member = {.archive = ArchiveKind::xmit,
              .name = name,
              .path = origin_.path,
              .modified = file_->modified,
              .format = file_->format};
    member.path.push_back(name);
    if (file_->is_enciphered) member.spoil("it is enciphered");
    if (file_->utility.empty()) member.spoil("its description is lost");
  }

  void add(std::string_view record, bool bad) {
    if (unload_) return unload_->add(record, bad);
    if (file_ == nullptr) {
      if (!std::exchange(has_stray_data_, true)) lose("data comes before the start of any file");
      return;
    }
    if (bad) lose(std::string(bad_block_cause));
    const bool is_cut = file_->format.kind == media::RecordFormat::Kind::f && file_->format.record_length > 0;
    do {
      const std::string_view part = is_cut ? record.substr(0, file_->format.record_length) : record;
      sequential_ ? sequential_->records.add(part) : origin_.sink.message(origin_.place, part);
      record.remove_prefix(part.size());
    } while (!record.empty());
  }

  void close_file() {
    if (unload_) unload_->finish();
    if (sequential_) deliver_records(sequential_->member, sequential_->records, origin_);
    unload_.reset();
    sequential_.reset();
  }

  BlockStream& stream_;
  media::ByteReader& input_;
  const Origin& origin_;
  std::map<uint32_t, File> files_;
  uint32_t number_ = 0;
  const File* file_ = nullptr;
  std::optional<Unload> unload_;
  std::unique_ptr<Sequential> sequential_;
  bool has_stray_data_ = false;
  bool ended_ = false;
};

}  // namespace

void read_xmit(const Blocks& blocks, const Origin& origin) {
  constexpr size_t card = 80;
  BlockStream stream(blocks, origin.place);
  media::ByteReader& input = stream.bytes();
  uint64_t stray = 0;
  while (!input.peek(1).empty()) {
    if (starts_xmit(input.peek(8))) {
      Transmission(stream, origin).read();
      continue;
    }
    if (input.buffered()[0] != '\x40' && input.buffered()[0] != '\0') ++stray;
    input.skip(1);
  }
  // The last card may be filled with anything.
  if (stray >= card)
    origin.sink.warning(format("{}: other data follows the end of the XMIT file", origin.place));
}

}  // namespace galaxy::workers::archives
