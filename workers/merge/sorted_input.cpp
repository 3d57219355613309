#include "workers/merge/sorted_input.h"

#include <algorithm>

#include "base/strings.h"

namespace galaxy::workers::merge {

SortedInput::SortedInput(media::ByteReader input, const InputForm& form, const Ordering& ordering,
                         size_t batch_size)
    : name_(input.name()), form_(form), ordering_(ordering), batch_size_(batch_size) {
  if (!form.container && (form.plain || !media::is_tape_image(input))) {
    plain_.emplace(std::move(input));
    return;
  }
  files_.emplace(tape_.emplace(std::move(input), media::TapeReading{form.container}));
  open_data_file();
}

void SortedInput::open_data_file() {
  while (first_block_ == nullptr && files_->next_file()) {
    first_block_ = files_->next_record();
    if (files_->file().header) break;
  }
  const auto& header = files_->file().header;
  media::RecordFormat layout = header && header->format ? *header->format : media::RecordFormat();
  if (form_.record_length > 0 && layout.kind == media::RecordFormat::Kind::u)
    layout.kind = media::RecordFormat::Kind::f;
  if (form_.record_length > 0) layout.record_length = form_.record_length;
  deblocker_.emplace(layout);
}

void SortedInput::close_data_file() {
  if (deblocker_->inside_record()) fail("{}: the file ends inside a spanned record", tape_->place());
  deblocker_.reset();
  while (files_->next_file()) {
    if (files_->next_record() == nullptr) continue;
    warn("{}: only the tape's first data file is merged, and more data starts here", tape_->place());
    break;
  }
  files_->notes().warn_about(name_);
}

const std::vector<KeyedRecord>& SortedInput::next_batch() {
  if (!batch_.empty()) last_ = batch_.back().bytes;
  batch_.clear();
  if (tape_) {
    read_tape();
  } else {
    plain_->trim();
    form_.record_length > 0 ? read_fixed() : read_lines();
  }
  check_order();
  count_ += batch_.size();
  return batch_;
}

void SortedInput::read_lines() {
  std::string_view text = plain_->buffered();
  for (size_t searched = 0; text.find('\n', searched) == text.npos; text = plain_->buffered()) {
    searched = text.size();
    if (searched > media::longest_tape_record) {
      fail(
          "{}: record {} is longer than the limit of {} bytes; records without line ends need "
          "--record-length",
          name_, count_ + 1, media::longest_tape_record);
    }
    if (plain_->peek(searched + 1).size() > searched) continue;
    text = plain_->buffered();
    if (!text.empty()) add(text, text.end());
    return plain_->skip(text.size());
  }
  size_t at = 0;
  for (size_t end = 0; batch_.size() < batch_size_ && (end = text.find('\n', at)) != text.npos;
       at = end + 1) {
    add({text.data() + at, end - at}, text.end());
  }
  plain_->skip(at);
}

void SortedInput::read_fixed() {
  const size_t length = form_.record_length;
  const size_t got = plain_->peek(length).size();
  if (got > 0 && got < length)
    fail("{}: record {}, byte {}: the file ends after {} of the record's {} bytes", name_, count_ + 1,
         plain_->offset(), got, length);
  const std::string_view bytes = plain_->buffered();
  const size_t count = std::min(bytes.size() / length, batch_size_);
  for (size_t i = 0; i < count; ++i) add({bytes.data() + i * length, length}, bytes.end());
  plain_->skip(count * length);
}

void SortedInput::read_tape() {
  while (batch_.empty() && deblocker_) {
    const media::TapeItem* block =
        first_block_ != nullptr ? std::exchange(first_block_, nullptr) : files_->next_record();
    if (block == nullptr) return close_data_file();
    try {
      if (block->bad) fail("the block was read with an error; control cards can dump, punch or correct it");
      std::string_view data = block->data;
      if (ordering_.collation() != Collation::bytes) {
        translated_ = media::Charset::named("1401").decode(data);
        if (translated_.size() != data.size()) fail("--collate 1401 needs six-bit codes on a tape");
        data = translated_;
      }
      for (const std::string_view record : deblocker_->records_of(data)) {
        if (form_.record_length > 0 && record.size() != form_.record_length) {
          fail("a record has {} bytes, not {}", record.size(), form_.record_length);
        }
        add(record, record.end());
      }
    } catch (const Error& error) {
      fail("{}: {}", tape_->place(), error.what());
    }
  }
}

void SortedInput::check_order() const {
  KeyedRecord before{ordering_.prefix(last_, last_.size()), last_};
  uint64_t number = count_;
  for (const KeyedRecord& record : batch_) {
    ++number;
    if (const size_t position =
            ordering_.collation() == Collation::bytes ? 0 : ordering_.stray_position(record.bytes)) {
      fail("{}: record {}, position {}: the 1401 has no character '{}'", name_, number, position,
           printable(record.bytes.substr(position - 1, 1)));
    }
    if (record.prefix <= before.prefix && number > 1 &&
        (record.prefix < before.prefix || std::is_lt(ordering_.compare(record.bytes, before.bytes)))) {
      fail("{}: record {} is out of order: its key {} follows {}", name_, number,
           ordering_.show(record.bytes), ordering_.show(before.bytes));
    }
    before = record;
  }
}

}  // namespace galaxy::workers::merge
