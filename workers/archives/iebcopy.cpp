// An unload is the data set's attributes, its extents on the disk, and then its disk blocks: the directory's,
// and each member's. Only a member's disk address ties it to its name.
#include <algorithm>
#include <ctime>

#include "base/strings.h"
#include "workers/archives/ibm_archives.h"

namespace galaxy::workers::archives {
namespace {

using media::big_endian;
using media::byte_at;
using Kind = media::RecordFormat::Kind;

constexpr size_t header_size = 12;
constexpr size_t directory_block_size = 256;

// Or -1, if it is not two decimal digits.
int packed_byte(std::string_view bytes, size_t position) {
  const int byte = byte_at(bytes, position);
  return byte >> 4 > 9 || (byte & 0xf) > 9 ? -1 : (byte >> 4) * 10 + (byte & 0xf);
}

// ISPF's statistics have 30 bytes, or 40 with longer counts.
std::optional<Time> time_changed(std::string_view user_data) {
  if ((user_data.size() != 30 && user_data.size() != 40) || byte_at(user_data, 8) > 1) return std::nullopt;
  const int year = packed_byte(user_data, 9);
  const int day = packed_byte(user_data, 10) * 10 + (byte_at(user_data, 11) >> 4);
  if (year < 0 || (byte_at(user_data, 11) & 0xf) < 0xa) return std::nullopt;
  return time_from(1900 + (user_data[8] == 1 || year < 60 ? 100 : 0) + year, 1, day,
                   packed_byte(user_data, 12), packed_byte(user_data, 13),
                   std::clamp(packed_byte(user_data, 3), 0, 59));
}

// Whether blocks lie between two that should be neighbours on the disk.
bool skips_blocks(uint64_t before, uint64_t after) {
  return after > before + 1 && after != ((before >> 8) + 1) * 256 + 1;
}

}  // namespace

std::optional<Time> time_from(int year, int month, int day, int hour, int minute, int second) {
  if (month < 1 || month > 12 || day < 1 || day > 366 || std::min({hour, minute, second}) < 0 || hour > 23 ||
      std::max(minute, second) > 59)
    return std::nullopt;
  std::tm parts{.tm_sec = second,
                .tm_min = minute,
                .tm_hour = hour,
                .tm_mday = day,
                .tm_mon = month - 1,
                .tm_year = year - 1900};
  return Time{} + seconds(timegm(&parts));
}

std::string name_from(std::string_view codes) {
  const media::Charset& ebcdic = media::Charset::named("ebcdic");
  return ebcdic.decode(ebcdic.without_trailing_blanks(codes));
}

media::RecordFormat record_format_of(uint8_t flags, size_t record_length) {
  const Kind kind = flags >> 6 == 2 ? Kind::f : flags >> 6 == 1 ? Kind::v : Kind::u;
  return {.kind = kind, .blocked = (flags & 0x10) != 0, .record_length = record_length};
}

void deliver_records(Member& member, Spool& records, const Origin& origin) {
  member.form = Member::Form::records;
  member.bytes = records.size() + (member.format.kind == Kind::v ? 4 * records.pieces() : 0);
  origin.sink.take(member, records.content());
  if (!member.link.empty()) return;
  const Blocks blocks = records.blocks();
  const std::optional<Block> first = blocks();
  if (!first || (!starts_xmit(first->data) && !starts_iebcopy(first->data))) return;
  const std::string place = format("{}: {}", origin.place, member.full_name());
  if (origin.depth == deepest_nesting)
    return origin.sink.fault(
        format("{} is not opened: it lies inside {} archives", place, deepest_nesting + 1));
  // Which of the inner members the damage has touched cannot be told.
  if (!member.damage.empty()) return origin.sink.fault(format("{} is an archive, but is not opened", place));
  Origin inner{origin.sink, place, member.name, member.path, origin.depth + 1};
  inner.path.back() += ".d";
  if (starts_xmit(first->data)) return read_xmit(records.blocks(), inner);
  Unload unload(inner, ArchiveKind::iebcopy);
  for (auto record = first; record; record = blocks()) unload.add(record->data, false);
  unload.finish();
}

Unload::Unload(const Origin& origin, ArchiveKind archive) : origin_(origin), archive_(archive) {
  origin_.path = origin.sink.data_set_folder(origin.path, origin.name);
}

void Unload::lose(const std::string& cause) {
  after_loss_ = true;
  if (member_ && member_->damage.empty()) member_->damage = cause;
  if (!member_ && stage_ != Stage::abandoned)
    origin_.sink.fault(format("{}: {}: {}", origin_.place, origin_.name, cause));
  if (stage_ < Stage::directory) stage_ = Stage::abandoned;
}

void Unload::read_attributes(std::string_view record) {
  if (!starts_iebcopy(record)) return lose("the unload does not start with its attributes");
  if ((byte_at(record, 0) & 0xc0) == 0x80)
    origin_.sink.fault(format("{}: IEBCOPY marked the unload as incomplete", origin_.place));
  is_extended_ = (byte_at(record, 0) & 0x01) != 0;
  format_ = record_format_of(byte_at(record, 10), big_endian(record.substr(8, 2)));
  tracks_in_cylinder_ = big_endian(record.substr(26, 2));
  stage_ = Stage::extents;
}

// On the largest disks, a cylinder's high bits are in the head's field.
uint64_t Unload::disk_track(std::string_view cylinder_and_head) const {
  const uint64_t cylinder = big_endian(cylinder_and_head.substr(0, 2));
  const uint64_t head = big_endian(cylinder_and_head.substr(2, 2));
  if (tracks_in_cylinder_ != 15) return cylinder * tracks_in_cylinder_ + head;
  return (head >> 4 << 16 | cylinder) * 15 + (head & 0xf);
}

void Unload::read_extents(std::string_view record) {
  constexpr size_t size = 16;
  uint64_t tracks = 0;
  for (size_t at = size; at + size <= record.size() && at <= 16 * size; at += size) {
    extents_.push_back({disk_track(record.substr(at + 6)), tracks});
    tracks += big_endian(record.substr(at + 14, 2));
  }
  extents_.empty() ? lose("the unload lacks its list of extents")
                   : static_cast<void>(stage_ = Stage::directory);
}

Unload::Address Unload::address_of(std::string_view header) const {
  const Extent& extent = extents_[std::min<size_t>(byte_at(header, 1), extents_.size() - 1)];
  return (extent.tracks_before + disk_track(header.substr(4)) - extent.first_track) << 8 | byte_at(header, 8);
}

void Unload::read_directory(std::string_view block) {
  constexpr size_t entry_size = 12;
  block = block.substr(0, big_endian(block.substr(0, 2)));
  for (size_t at = 2; at + 8 <= block.size() && !has_whole_directory_;) {
    has_whole_directory_ = block.substr(at, 8) == std::string(8, '\xff');
    if (has_whole_directory_) return;
    const uint8_t flags = at + entry_size <= block.size() ? byte_at(block, at + 11) : 0;
    const size_t size = entry_size + 2 * (flags & 0x1fU);
    if (at + size > block.size()) return lose("an entry of the directory is cut short");
    if (++entries_ > most_members)
      fail("{}: the directory has more than the limit of {} members", origin_.place, most_members);
    unread_[big_endian(block.substr(at + 8, 3))].push_back(
        {name_from(block.substr(at, 8)), (flags & 0x80) != 0,
         time_changed(block.substr(at + entry_size, size - entry_size))});
    at += size;
  }
}

// Without the attributes and extents no member can be found, but each can be named.
void Unload::read_names(std::string_view record) {
  constexpr size_t size = header_size + 8 + directory_block_size;
  for (; record.size() >= size && big_endian(record.substr(9, 3)) == (8 << 16 | directory_block_size);
       record.remove_prefix(size))
    read_directory(record.substr(header_size + 8, directory_block_size));
}

void Unload::open_member(Address address) {
  member_ = std::make_unique<OpenMember>();
  member_->last = address;
  if (auto found = unread_.extract(address)) member_->names = std::move(found.mapped());
  std::stable_partition(member_->names.begin(), member_->names.end(),
                        [](const Entry& entry) { return !entry.is_alias; });
  if (member_->names.empty()) {
    member_->names.push_back({format("unnamed-{:06X}", address & 0xffffff)});
    member_->damage =
        after_loss_ ? "its start or its name is lost" : "no entry of the directory has its address";
  }
  after_loss_ = false;
}

Member Unload::member_for(const Entry& entry) const {
  Member member{.archive = archive_,
                .form = Member::Form::records,
                .name = entry.name,
                .within = origin_.name,
                .path = origin_.path,
                .modified = entry.modified,
                .format = format_};
  member.path.push_back(entry.name);
  return member;
}

void Unload::close_member() {
  const std::unique_ptr<OpenMember> open = std::move(member_);
  const Member first = member_for(open->names[0]);
  for (const Entry& entry : open->names) {
    Member member = member_for(entry);
    member.damage = open->damage;
    if (&entry != open->names.data()) {
      member.link = first.name;
      member.link_path = first.path;
      if (!member.modified) member.modified = first.modified;
    }
    deliver_records(member, open->records, origin_);
  }
}

void Unload::add_disk_block(std::string_view header, std::string_view data, bool bad) {
  const bool has_key = byte_at(header, 9) != 0;
  if (stage_ == Stage::directory) {
    if (bad) lose("a block of the directory was read with an error");
    if (byte_at(header, 9) == 8 && data.size() == 8 + directory_block_size)
      return read_directory(data.substr(8));
    stage_ = Stage::members;
    if (!has_whole_directory_) lose("the directory lacks its end");
    if (data.empty()) return;
  }
  constexpr uint8_t attribute_flags = 0x06;
  if (is_extended_ && (byte_at(header, 0) & attribute_flags) != 0) return;
  const Address address = address_of(header);
  if (member_ && !data.empty() && unread_.contains(address)) {
    // An alias may lead into the middle of a member, but then no block is missing before it.
    if (after_loss_ || skips_blocks(member_->last, address) || address < member_->last) {
      lose("its end is lost");
      close_member();
    }
  }
  if (!member_ && data.empty() && !unread_.contains(address)) return;
  if (!member_) open_member(address);
  if (bad && member_->damage.empty()) member_->damage = bad_block_cause;
  if (data.empty()) return close_member();
  if (!is_extended_ && skips_blocks(member_->last, address))
    lose("its disk addresses show that blocks are missing");
  if (!is_extended_ && archive_ == ArchiveKind::iebcopy && address <= member_->last &&
      member_->records.pieces() > 0)
    lose("its disk addresses show that blocks are repeated or out of order");
  member_->last = address;
  try {
    if (has_key) fail("its blocks have keys");
    media::Deblocker deblocker(format_);
    for (const std::string_view record : deblocker.records_of(data)) member_->records.add(record);
  } catch (const SystemError&) {
    throw;
  } catch (const Error& error) {
    if (member_->damage.empty()) member_->damage = error.what();
    member_->records.add(data);
  }
}

void Unload::add(std::string_view record, bool bad) {
  if (stage_ == Stage::abandoned) return read_names(record);
  if (stage_ < Stage::directory && bad)
    origin_.sink.fault(format("{}: the unload's first records were read with an error", origin_.place));
  if (stage_ == Stage::attributes) return read_attributes(record);
  if (stage_ == Stage::extents) return read_extents(record);
  while (!record.empty()) {
    const size_t size =
        record.size() < header_size ? 0 : byte_at(record, 9) + big_endian(record.substr(10, 2));
    if (header_size + size > record.size()) return lose("a disk block runs past the end of its record");
    add_disk_block(record.substr(0, header_size), record.substr(header_size, size), bad);
    record.remove_prefix(header_size + size);
  }
}

void Unload::finish() {
  if (stage_ < Stage::members && !has_whole_directory_) lose("the unload ends before its directory does");
  if (member_) {
    lose("the unload ends inside it");
    close_member();
  }
  for (const auto& [address, entries] : unread_) {
    for (const Entry& entry : entries) {
      Member member = member_for(entry);
      member.damage = stage_ == Stage::abandoned
                          ? "the start of the unload, which says where it lies, is lost"
                          : "the directory names it, but no member starts at its address";
      origin_.sink.take(member, {});
    }
  }
}

void read_iebcopy(const Blocks& blocks, const Origin& origin) {
  const media::RecordFormat spanned = media::RecordFormat::named("VBS");
  Unload unload(origin, ArchiveKind::iebcopy);
  media::Deblocker deblocker(spanned);
  bool bad = false;
  std::string before;
  for (uint64_t number = 1; const auto block = blocks(); ++number) {
    // Each has its disk address, so no two are alike, except in the middle of a spanned record.
    if (block->data == before && !deblocker.inside_record()) {
      origin.sink.warning(format("{}: a block repeats the one before it, and is passed over", origin.place));
      continue;
    }
    before = block->data;
    if (block->after_gap) {
      unload.lose(format("the image is damaged before block {}", number));
      deblocker = media::Deblocker(spanned);
    }
    bad = block->bad || (bad && deblocker.inside_record());
    std::vector<std::string_view> records;
    try {
      records = deblocker.records_of(block->data);
    } catch (const Error& error) {
      unload.lose(format("block {}: {}", number, error.what()));
      deblocker = media::Deblocker(spanned);
    }
    for (const std::string_view record : records) unload.add(record, bad);
  }
  unload.finish();
}

}  // namespace galaxy::workers::archives
