#include "media/tape_files.h"

#include <algorithm>

namespace galaxy::media {
namespace {

constexpr size_t most_labels = 100;

}  // namespace

const TapeItem* TapeFiles::read() {
  if (pending_ != nullptr) return std::exchange(pending_, nullptr);
  while (const TapeItem* item = tape_.next()) {
    if (item->is_record() || item->is_mark()) return item;
    if (item->kind == TapeItem::Kind::gap) gap_bytes_ += item->data.size();
    if (item->kind == TapeItem::Kind::extension) ++extensions_;
    if (item->kind == TapeItem::Kind::leftover) leftover_bytes_ += item->data.size();
  }
  return nullptr;
}

void TapeFiles::count(const TapeItem& record) {
  const size_t size = record.data.size();
  file_.shortest = file_.records++ == 0 ? size : std::min(file_.shortest, size);
  file_.longest = std::max(file_.longest, size);
  file_.bytes += size;
  if (record.bad) ++file_.bad_records;
}

bool TapeFiles::next_file() {
  while (next_record() != nullptr) {
  }
  const TapeFile before = std::exchange(file_, {.number = file_.number + 1});
  pending_ = read();
  inside_ = pending_ != nullptr;
  // What follows header labels is data, whatever it looks like.
  if (next_header_) {
    file_.header = std::exchange(next_header_, std::nullopt);
  } else {
    read_labels();
  }
  if (!std::exchange(passed_over_, false)) check_whole(before);
  return inside_;
}

void TapeFiles::read_labels() {
  while (pending_ != nullptr && pending_->is_record() && file_.labels.size() < most_labels) {
    const auto label = Label::read(pending_->data);
    if (!label || (file_.labels.empty() && label->text[3] != '1' && label->standard != LabelStandard::iocs))
      break;
    if (label->identifier() == "VOL1" && !volume_) volume_ = VolumeLabel::from(*label);
    if (label->starts_header()) next_header_.emplace();
    if ((label->starts_header() || label->text.starts_with("HDR")) && next_header_) next_header_->add(*label);
    file_.labels.push_back(*label);
    count(*std::exchange(pending_, nullptr));
    pending_ = read();
  }
  // Some systems put no mark between the labels and the data.
  if (pending_ != nullptr && pending_->is_record()) file_.header = std::exchange(next_header_, std::nullopt);
}

void TapeFiles::check_whole(const TapeFile& data) {
  const Label* const end = file_.labels.empty() ? nullptr : file_.labels.data();
  if (end != nullptr && end->ends_reel()) notes_.note("a file goes on to another reel", "file", data.number);
  if (!data.header) return;
  if (data.header->reel > 1) {
    notes_.note(
        format("a file starts on another reel, and this is only its part on reel {}", data.header->reel),
        "file", data.number);
  }
  if (end == nullptr || (!end->ends_file() && !end->ends_reel())) {
    if (data.records > 0)
      notes_.note("a labelled file has no trailer label, and may be incomplete", "file", data.number);
    return;
  }
  FileLabel trailer;
  trailer.add(*end);
  const uint64_t modulus = end->standard == LabelStandard::iocs ? 100000 : 1000000;
  const uint64_t blocks = data.records - data.labels.size();
  if (trailer.block_count && static_cast<uint64_t>(*trailer.block_count) % modulus != blocks % modulus) {
    notes_.note("a trailer label's block count differs from the blocks read", "file", data.number);
  }
  if (!trailer.name.empty() && !data.header->name.empty() && trailer.name != data.header->short_name)
    notes_.note("a trailer label names another file than the header does", "file", data.number);
}

const TapeItem* TapeFiles::next_record() {
  if (!inside_) return nullptr;
  const TapeItem* item = read();
  inside_ = item != nullptr && item->is_record();
  if (inside_) count(*item);
  file_.ends_with_mark = item != nullptr && item->is_mark();
  return inside_ ? item : nullptr;
}

}  // namespace galaxy::media
