// IEBCOPY's unloads of partitioned data sets, and XMIT (NETDATA) files, which may hold them and each other.
#pragma once

#include <memory>

#include "workers/archives/member.h"

namespace galaxy::workers::archives {

// Takes the logical records of one unload.
class Unload {
 public:
  // The origin's name is the data set's.
  Unload(const Origin& origin, ArchiveKind archive);

  void add(std::string_view record, bool bad);
  // Records are missing here.
  void lose(const std::string& cause);
  void finish();

 private:
  // The track within the data set, times 256, and the block on that track.
  using Address = uint64_t;
  struct Entry {
    std::string name;
    bool is_alias = false;
    std::optional<Time> modified;
  };
  struct Extent {
    uint64_t first_track;  // On the disk.
    uint64_t tracks_before;
  };
  struct OpenMember {
    std::vector<Entry> names;
    std::string damage;
    Spool records;
    Address last = 0;
  };
  enum class Stage { attributes, extents, directory, members, abandoned };

  void read_attributes(std::string_view record);
  void read_extents(std::string_view record);
  void read_directory(std::string_view block);
  void read_names(std::string_view record);
  uint64_t disk_track(std::string_view cylinder_and_head) const;
  Address address_of(std::string_view header) const;
  void add_disk_block(std::string_view header, std::string_view data, bool bad);
  void open_member(Address address);
  void close_member();
  Member member_for(const Entry& entry) const;

  Origin origin_;
  ArchiveKind archive_;
  Stage stage_ = Stage::attributes;
  media::RecordFormat format_;
  bool is_extended_ = false;  // A PDSE.
  uint64_t tracks_in_cylinder_ = 0;
  std::vector<Extent> extents_;
  std::map<Address, std::vector<Entry>> unread_;
  size_t entries_ = 0;
  bool has_whole_directory_ = false;
  bool after_loss_ = false;
  std::unique_ptr<OpenMember> member_;
};

// From a tape file in format VS.
void read_iebcopy(const Blocks& blocks, const Origin& origin);
void read_xmit(const Blocks& blocks, const Origin& origin);

// From the byte of a data set's description that gives F, V or U.
media::RecordFormat record_format_of(uint8_t flags, size_t record_length);
// Sets the member's size, gives it to the sink, and then reads it as an archive if it is one.
void deliver_records(Member& member, Spool& records, const Origin& origin);
// Nothing unless the day and time exist. The day may be that of the year, in month 1.
std::optional<Time> time_from(int year, int month, int day, int hour, int minute, int second);
// EBCDIC, without trailing blanks.
std::string name_from(std::string_view codes);

}  // namespace galaxy::workers::archives
