// What the readers of DUMPER and BACKUP share. Their save sets pay no heed to tape marks or reels, so one
// reader is given every file of its kind in turn.
#pragma once

#include <memory>

#include "workers/archives/dec_records.h"
#include "workers/archives/member.h"

namespace galaxy::workers::archives {

class DecArchive {
 public:
  virtual ~DecArchive() = default;

  void read(const Blocks& blocks, const std::string& place);
  void finish(bool ended_with_mark);

 protected:
  DecArchive(ArchiveKind kind, const DecFormat& layout, MemberSink& sink)
      : kind_(kind), layout_(layout), sink_(sink) {}

  struct OpenFile {
    Member member;
    Spool words;
  };

  virtual bool starts_set(WordSpan record) const = 0;
  virtual bool repeats(WordSpan record) const = 0;
  virtual bool is_filler(WordSpan record) const = 0;
  virtual void take(WordSpan record) = 0;
  // Gives the open file to the sink, whether or not its end has come.
  virtual void close_file() = 0;

  void begin_set(bool is_continued, Word reel);
  Member& open_file();
  // Cuts it to its length, unless a whole page would go.
  void deliver_file();
  // Of the open file if there is one. Otherwise files may be missing whole.
  void lose(const std::string& cause);
  void open_nameless_file();
  static std::optional<Time> time_of(Word date, bool in_seconds = false);
  // How many words the member's length fills.
  static uint64_t words_in(const Member& member);

  std::unique_ptr<OpenFile> file_;
  bool ended_ = false;    // The last record was one that may end an archive.
  bool goes_on_ = false;  // It says that another reel follows.

 private:
  void accept(DecRecord record);
  void release_doubtful();

  ArchiveKind kind_;
  const DecFormat& layout_;
  MemberSink& sink_;
  std::string place_;
  uint64_t block_ = 0;
  // Records that failed their check. A writer that notices writes the record again.
  std::vector<std::pair<DecRecord, uint64_t>> doubtful_;
  std::vector<Word> previous_;
  Word sequence_ = 0;
  Word marks_ = 0;  // Since the last record. The oldest DUMPER counts them as records.
  Word reel_ = 0;
  int64_t save_set_ = 0;
  std::string suspicion_;  // About the record that is being taken.
  std::string last_name_;
};

std::unique_ptr<DecArchive> dumper_reader(MemberSink& sink);
std::unique_ptr<DecArchive> backup_reader(MemberSink& sink);

}  // namespace galaxy::workers::archives
