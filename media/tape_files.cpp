#include "media/tape_files.h"

#include <algorithm>

namespace galaxy::media {
namespace {

constexpr size_t most_labels = 100;

// Whether the fields agree with the first four characters, which a line of text may have by chance.
bool is_well_formed(const Label& label) {
  if (label.standard == LabelStandard::iocs || label.identifier() == "HDR2") return true;
  if (label.identifier() == "VOL1")
    return label.text[4] != ' ' && label.field(12, 21).find_first_not_of("0?") == std::string::npos;
  return (label.starts_header() || label.ends_file() || label.ends_reel()) &&
         (label.number(28, 35) || label.number(55, 60));
}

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
    file_.labels.push_back(*label);
    false_labels_.push_back({{.bad = pending_->bad, .parity = pending_->parity}, label->record});
    count(*std::exchange(pending_, nullptr));
    pending_ = read();
  }
  const std::vector<Label>& labels = file_.labels;
  labelled_ = labelled_ || std::any_of(labels.begin(), labels.end(), is_well_formed) ||
              (labels.size() > 1 && labels[1].starts_header());
  if (labelled_) return accept_labels();
  file_ = {.number = file_.number};
}

void TapeFiles::accept_labels() {
  false_labels_.clear();
  for (const Label& label : file_.labels) {
    if (label.identifier() == "VOL1" && !volume_) volume_ = VolumeLabel::from(label);
    if (label.starts_header()) next_header_.emplace();
    if ((label.starts_header() || label.text.starts_with("HDR")) && next_header_) next_header_->add(label);
  }
  // Some systems put no mark between the labels and the data.
  if (pending_ != nullptr && pending_->is_record()) file_.header = std::exchange(next_header_, std::nullopt);
}

void TapeFiles::check_whole(const TapeFile& data) {
  const Label* const end = file_.labels.empty() ? nullptr : file_.labels.data();
  if (end != nullptr && end->ends_reel()) notes_.note("a file goes on to another reel", "file", data.number);
  if (!data.header) {
    if (!data.labels.empty() && data.records > data.labels.size())
      notes_.note("data follows labels that start no file, with no tape mark between", "file", data.number);
    if (end != nullptr && end->standard != LabelStandard::iocs && (end->ends_file() || end->ends_reel()))
      notes_.note("a trailer label ends a file that has no header label", "file", file_.number);
    return;
  }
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
  if (!false_labels_.empty()) {
    given_ = std::move(false_labels_.front());
    false_labels_.pop_front();
    given_.item.data = given_.data;
    count(given_.item);
    return &given_.item;
  }
  const TapeItem* item = read();
  inside_ = item != nullptr && item->is_record();
  if (inside_) count(*item);
  file_.ends_with_mark = item != nullptr && item->is_mark();
  return inside_ ? item : nullptr;
}

}  // namespace galaxy::media
