#include "workers/archives/dec_archive.h"

#include <algorithm>

#include "base/strings.h"

namespace galaxy::workers::archives {

std::optional<Time> DecArchive::time_of(Word date, bool in_seconds) {
  constexpr int64_t days_before_1970 = 40587;
  constexpr int64_t day = 86400;
  if (date == 0 || date == word_mask) return std::nullopt;
  const auto part = static_cast<int64_t>(right_half(date));
  return Time{} + seconds((static_cast<int64_t>(left_half(date)) - days_before_1970) * day +
                          (in_seconds ? part : (part * day + (1 << 17)) >> 18));
}

uint64_t DecArchive::words_in(const Member& member) {
  const uint64_t in_word = member.byte_size < 1 || member.byte_size > 36 ? 1 : 36 / member.byte_size;
  return (member.length + in_word - 1) / in_word;
}

void DecArchive::lose(const std::string& cause) {
  if (file_) return file_->member.spoil(format("{} (block {})", cause, block_));
  sink_.fault(format("{}, block {}: {}, so files may be missing{}", place_, block_, cause,
                     last_name_.empty() ? "" : " after " + last_name_));
}

void DecArchive::open_nameless_file() {
  Member& member = open_file();
  member.name = format("unnamed-{}", block_);
  member.path = {member.name};
  member.byte_size = 36;
  lose("its start and its name are lost, or on another reel");
}

void DecArchive::begin_set(bool is_continued, Word reel) {
  if (!is_continued) {
    close_file();
    ++save_set_;
  } else if (save_set_ == 0) {
    sink_.warning(format("{}: the save set starts on an earlier reel", place_));
    save_set_ = 1;
  } else if (reel != reel_ + 1 && reel != reel_) {
    sink_.fault(format("{}: reel {} of the save set follows reel {}", place_, reel, reel_));
    close_file();
  }
  reel_ = reel;
}

Member& DecArchive::open_file() {
  close_file();
  file_ = std::make_unique<OpenFile>();
  file_->member = {
      .archive = kind_, .form = Member::Form::words, .save_set = std::max<int64_t>(save_set_, 1)};
  if (!suspicion_.empty()) lose(suspicion_);
  return file_->member;
}

void DecArchive::deliver_file() {
  const std::unique_ptr<OpenFile> file = std::move(file_);
  Member& member = file->member;
  const uint64_t stored = file->words.size() / bytes_in_word;
  uint64_t words = words_in(member);
  const uint64_t whole_pages = (words + dumper::page_words - 1) / dumper::page_words * dumper::page_words;
  member.bytes = member.byte_size == 8 ? member.length : words * bytes_in_word;
  if (stored < words || stored > whole_pages) {
    member.oddity = stored < words
                        ? "the archive holds less of a file than its stated length"
                        : "a file has pages past its stated length, which only its text leaves out";
    words = stored;
    member.bytes = words * (member.byte_size == 8 ? 4 : bytes_in_word);
  }
  last_name_ = member.full_name();
  sink_.take(member, file->words.content(words * bytes_in_word));
}

void DecArchive::release_doubtful() {
  const uint64_t block = block_;
  for (const auto& [record, number] : std::exchange(doubtful_, {})) {
    block_ = number;
    ++sequence_;
    if (record.soundness == Soundness::unreadable) {
      lose("a record is unreadable");
      continue;
    }
    suspicion_ =
        record.soundness == Soundness::wrong_sum ? "a record has the wrong checksum" : bad_block_cause;
    // The header of a file spoils that file, and not the one before it.
    const bool was_open = file_ != nullptr;
    if (was_open) lose(suspicion_);
    const std::string name_before = last_name_;
    take(record.words);
    if (!was_open && !file_ && last_name_ == name_before) lose(suspicion_);
    suspicion_.clear();
  }
  block_ = block;
}

void DecArchive::accept(DecRecord record) {
  const Word sequence = record.words[layout_.sequence_word];
  if (is_filler(record.words)) {
    if (doubtful_.empty() && sequence == sequence_ + 1) ++sequence_;
    return;
  }
  if (!doubtful_.empty() && sequence == sequence_ + 1) {
    sink_.warning(format(
        "{}: a bad record is passed over, as the sequence numbers show that nothing is missing", place_));
    doubtful_.clear();
  }
  release_doubtful();
  if (sequence == sequence_ && !previous_.empty() && (record.words == previous_ || repeats(record.words)))
    return;
  if (sequence > sequence_ + 1 + marks_ && !previous_.empty() && !starts_set(record.words))
    lose(format("the sequence numbers skip {}",
                counted(static_cast<int64_t>(sequence - sequence_ - 1), "record")));
  if (previous_.empty() && !starts_set(record.words) && sequence > 2)
    lose(format("the archive starts with its record {}", sequence));
  sequence_ = sequence;
  marks_ = 0;
  take(record.words);
  previous_ = std::move(record.words);
}

void DecArchive::read(const Blocks& blocks, const std::string& place) {
  constexpr size_t most_retries = 32;
  place_ = place;
  block_ = 0;
  while (const auto block = blocks()) {
    ++block_;
    for (DecRecord& record : dec_records(layout_, block->data)) {
      if (record.soundness == Soundness::proven ||
          (record.soundness == Soundness::unchecked && !block->bad)) {
        accept(std::move(record));
        continue;
      }
      if (doubtful_.size() == most_retries) release_doubtful();
      doubtful_.emplace_back(std::move(record), block_);
    }
  }
  release_doubtful();
  marks_ += 2;
}

void DecArchive::finish(bool ended_with_mark) {
  const bool was_inside_file = file_ != nullptr;
  close_file();
  if (goes_on_)
    return sink_.warning(format("{}: the save set goes on to another reel; --reel names it", place_));
  if (ended_) return;
  const std::string sentence =
      format("{}: the archive lacks its closing record, so files may be missing", place_);
  ended_with_mark && !was_inside_file ? sink_.warning(sentence) : sink_.fault(sentence);
}

}  // namespace galaxy::workers::archives
