// TOPS-10 BACKUP. Each record of a file has descriptions, data or both, and flags mark its first and its
// last.
#include <algorithm>
#include <map>

#include "base/strings.h"
#include "workers/archives/dec_archive.h"

namespace galaxy::workers::archives {
namespace {

using backup::Type;

// Each part opens with its type and its length.
std::map<Word, WordSpan> parts_of(WordSpan words) {
  std::map<Word, WordSpan> parts;
  while (!words.empty() && right_half(words[0]) > 0) {
    const size_t length = std::min<size_t>(right_half(words[0]), words.size());
    parts.emplace(left_half(words[0]), words.subspan(1, length - 1));
    words = words.subspan(length);
  }
  return parts;
}

void read_name(WordSpan description, Member& member) {
  constexpr Word device = 1;
  constexpr Word name = 2;
  constexpr Word extension = 3;
  constexpr Word generation = 5;
  constexpr Word first_directory = 32;
  Words directories;
  for (const auto& [type, words] : parts_of(description)) {
    const std::string text(trim_right(text_of(words)));
    if (text.empty()) continue;
    if (type == device) member.within = text + ":";
    if (type == name) member.name = text;
    if (type == extension || type == generation) member.name += "." + text;
    if (type >= first_directory) directories.push_back(text);
    if (type == device || type >= first_directory) member.path.push_back(text);
  }
  if (!directories.empty()) {
    std::replace(directories[0].begin(), directories[0].end(), '_', ',');
    member.within += format("[{}]", join(directories, ","));
  }
  member.path.push_back(member.name);
}

class Backup : public DecArchive {
 public:
  explicit Backup(MemberSink& sink) : DecArchive(ArchiveKind::backup, backup_format, sink) {}

 private:
  static Type type_of(WordSpan record) { return static_cast<Type>(record[0]); }
  static bool has_flag(WordSpan record, Word flag) { return (left_half(record[3]) & flag) != 0; }
  bool starts_set(WordSpan record) const override {
    const Type type = type_of(record);
    return type == Type::save_set || type == Type::continued_set || type == Type::label;
  }
  bool repeats(WordSpan record) const override { return has_flag(record, backup::repeated); }
  bool is_filler(WordSpan record) const override { return type_of(record) == Type::comment; }

  void take(WordSpan record) override {
    const Type type = type_of(record);
    if (type == Type::label) return;
    goes_on_ = type == Type::reel_end;
    ended_ = type == Type::set_end;
    if (ended_) close_file();
    if (starts_set(record)) begin_set(type == Type::continued_set, right_half(record[2]));
    if (type == Type::file) take_file_record(record);
  }

  void read_descriptions(WordSpan words, bool is_first, uint64_t offset) {
    constexpr Word name = 1;
    constexpr Word attributes = 2;
    std::map<Word, WordSpan> parts = parts_of(words);
    Member named;
    read_name(parts[name], named);
    // The next reel names the file again.
    const bool resumes = file_ && file_->member.path == named.path && (!is_first || offset > 0);
    if (resumes || (!is_first && named.name.empty())) return;
    Member& member = open_file();
    member.name = named.name;
    member.within = named.within;
    member.path = named.path;
    has_last_ = false;
    if (!is_first) member.spoil("its start is lost, or on another reel");
    const WordSpan facts = parts[attributes];
    has_length_ = facts.size() > 6;
    if (!has_length_) return;
    member.modified = time_of(facts[2]);
    member.length = facts[5];
    member.byte_size = static_cast<int>(facts[6] & 077);
  }

  void take_file_record(WordSpan record) {
    const WordSpan body = record.subspan(backup::header_words);
    const size_t described = right_half(record[6]);
    const WordSpan data = body.subspan(described, right_half(record[5]));
    const uint64_t offset = record[13];
    const bool is_first = has_flag(record, backup::first_of_file);
    if (described > 0 || is_first) read_descriptions(body.first(described), is_first, offset);
    if (!file_) {
      open_nameless_file();
      has_length_ = false;
    }
    const uint64_t next = file_->words.size() / bytes_in_word;
    if (!data.empty()) {
      // Not every writer gives offsets.
      const bool is_misplaced = offset != next && offset != 0;
      if (is_misplaced) lose(format("data for word {} comes at word {}", offset, next));
      const bool keeps_place = is_misplaced && offset > next && offset < words_in(file_->member);
      file_->words.add(core_dump(data), keeps_place ? (offset - next) * bytes_in_word : 0);
    }
    has_last_ = has_flag(record, backup::last_of_file);
    if (has_last_) close_file();
  }

  void close_file() override {
    if (!file_) return;
    Member& member = file_->member;
    const uint64_t stored = file_->words.size() / bytes_in_word;
    if (!has_length_) {
      member.length = stored;
      member.byte_size = 36;
    }
    if (!has_last_ || stored < words_in(member)) {
      member.spoil(format("it has {} of its {} words; the rest are lost, or on another reel", stored,
                          words_in(member)));
    }
    deliver_file();
  }

  bool has_length_ = false;
  bool has_last_ = false;
};

}  // namespace

std::unique_ptr<DecArchive> backup_reader(MemberSink& sink) {
  return std::make_unique<Backup>(sink);
}

}  // namespace galaxy::workers::archives
