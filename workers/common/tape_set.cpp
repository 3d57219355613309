#include "workers/common/tape_set.h"

#include <utility>

namespace galaxy::workers {

bool TapeSet::mount_next_reel() {
  files_.reset();
  tape_.reset();
  plain_.reset();
  is_ahead_ = false;
  if (mounted_ == source_.reels.size()) return false;
  media::ByteReader input = source_.open(source_.reels[mounted_++]);
  plain_block_size_ = source_.plain_block_size ? source_.plain_block_size(input) : 0;
  if (plain_block_size_ > 0) {
    plain_.emplace(std::move(input));
    return true;
  }
  media::TapeReading reading = source_.reading;
  reading.on_damage = [this](const media::DamagedImage& damage) { source_.fault(damage.what()); };
  files_.emplace(tape_.emplace(std::move(input), reading));
  return true;
}

bool TapeSet::next_file_on_reel() {
  while (files_ && (std::exchange(is_ahead_, false) || files_->next_file())) {
    const auto& header = files_->file().header;
    if (files_->has_data() || (header && !header->name.empty())) return true;
  }
  return false;
}

bool TapeSet::next_file() {
  first_on_reel_ = started_ = inside_ = false;
  while (!next_file_on_reel()) {
    if (!mount_next_reel()) return false;
    first_on_reel_ = true;
    if (plain_) break;
  }
  inside_ = true;
  number_ = plain_ ? 1 : files_->file().number;
  label_ = plain_ ? std::nullopt : files_->file().header;
  file_place_ = plain_ ? plain_->name() : format("{}: file {}", tape_->name(), number_);
  return true;
}

void TapeSet::check_block_count(const media::Label& trailer, uint64_t blocks) {
  media::FileLabel said;
  said.add(trailer);
  const auto count = static_cast<uint64_t>(said.block_count.value_or(0));
  if (count == 0 || count == blocks || count == blocks % 1000000) return;
  const std::string sentence =
      format("{}: the trailer label counts {} blocks, but the reel has {}", file_place_, count, blocks);
  count > blocks ? source_.fault(sentence) : warn("{}", sentence);
}

bool TapeSet::goes_on_after_trailer() {
  ended_with_mark_ = files_->file().ends_with_mark;
  if (!label_) return false;
  const uint64_t blocks = files_->file().records - files_->file().labels.size();
  const int64_t reel = files_->file().header->reel;
  is_ahead_ = files_->next_file();
  const std::vector<media::Label>& labels = files_->file().labels;
  if (labels.empty() || (!labels[0].ends_file() && !labels[0].ends_reel())) {
    const std::string sentence = format("{} has no trailer label, and may be incomplete", file_place_);
    ended_with_mark_ ? warn("{}", sentence) : source_.fault(sentence);
    return false;
  }
  check_block_count(labels[0], blocks);
  if (!labels[0].ends_reel()) return false;
  if (!mount_next_reel()) {
    source_.fault(format("{} goes on to another reel; --reel names it", file_place_));
    return false;
  }
  is_ahead_ = next_file_on_reel();
  const auto next = is_ahead_ ? files_->file().header : std::nullopt;
  if (!next || next->name != label_->name || next->reel != reel + 1) {
    fail("{} goes on to its reel {}, but {} starts with {}", file_place_, reel + 1,
         source_.reels[mounted_ - 1],
         next ? format("reel {} of {}", next->reel, next->name) : "no labelled file");
  }
  is_ahead_ = false;
  return true;
}

std::optional<Block> TapeSet::next_block() {
  if (inside_ && plain_) {
    ended_with_mark_ = false;
    try {
      const std::string_view data = plain_->peek(plain_block_size_);
      plain_->skip(data.size());
      if (!data.empty()) return Block{data};
    } catch (const media::DamagedImage& damage) {
      source_.fault(damage.what());
    }
    inside_ = false;
  }
  const bool after_gap = inside_ && !std::exchange(started_, true) && label_ && label_->reel > 1;
  if (after_gap)
    source_.fault(format("{} starts on an earlier reel, and this is its reel {}", file_place_, label_->reel));
  while (inside_) {
    if (const media::TapeItem* item = files_->next_record())
      return Block{item->data, item->bad, after_gap || item->after_damage};
    inside_ = goes_on_after_trailer();
  }
  return std::nullopt;
}

}  // namespace galaxy::workers
