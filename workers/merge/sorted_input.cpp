#include "workers/merge/sorted_input.h"

#include <algorithm>

#include "base/strings.h"
#include "media/bcd.h"

namespace galaxy::workers::merge {

SortedInput::SortedInput(media::ByteReader input, const InputForm& form, const Ordering& ordering,
                         size_t batch_size)
    : name_(input.name()), form_(form), ordering_(ordering), batch_size_(batch_size) {
  if (!form.container && (form.plain || !media::is_tape_image(input))) {
    const std::string_view start = input.peek(4000);
    if (!start.empty()) encoding_ = media::recognise_encoding(start);
    const bool binary = encoding_ == media::Encoding::unknown && start.find('\0') != start.npos;
    const bool no_lines = encoding_ == media::Encoding::ebcdic || encoding_ == media::Encoding::wide;
    if (!form.plain && form.record_length == 0 && (binary || no_lines)) {
      warn(
          "{} looks like {}, but is cut into lines at each byte 0A; --record-length or --from says what it "
          "is",
          name_, description_of(encoding_));
    }
    plain_.emplace(std::move(input));
    return;
  }
  files_.emplace(
      tape_.emplace(std::move(input), media::TapeReading{.container = form.container, .option = "--from"}));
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
  recognise_data(layout);
}

void SortedInput::recognise_data(media::RecordFormat layout) {
  deblocker_.emplace(layout);
  if (first_block_ == nullptr) return;
  const auto& header = files_->file().header;
  const auto guess = form_.record_length > 0 || (header && header->format)
                         ? std::nullopt
                         : media::recognise_record_format(first_block_->data);
  if (guess) {
    warn("{}: no label gives the record format, and it looks like {}; --record-length gives fixed records",
         name_, static_cast<char>(guess->kind));
    deblocker_.emplace(layout = *guess);
  }
  // With --collate 1401 the codes become characters.
  if (ordering_.collation() != Collation::bytes) {
    encoding_ = media::Encoding::ascii;
    return;
  }
  std::string sample;
  try {
    for (media::Deblocker trial(layout); const std::string_view record : trial.records_of(first_block_->data))
      sample += record.substr(0, 4000 - sample.size());
  } catch (const Error&) {
    // Reading the block will name the fault, with its place.
  }
  if (!sample.empty()) encoding_ = media::recognise_encoding(sample);
  if (first_block_->parity != media::Parity::unknown || tape_->container() == media::TapeContainer::text) {
    encoding_ = media::Encoding::six_bit;
  } else if (header && (encoding_ == media::Encoding::unknown)) {
    constexpr media::Encoding by_standard[] = {media::Encoding::ebcdic, media::Encoding::ascii,
                                               media::Encoding::six_bit};
    encoding_ = by_standard[static_cast<size_t>(header->standard)];
  }
}

void SortedInput::close_data_file() {
  if (deblocker_->inside_record()) fail("{}: the file ends inside a spanned record", tape_->place());
  deblocker_.reset();
  while (files_->next_file()) {
    if (files_->next_record() == nullptr) continue;
    if (count_ == 0)
      fail("{}: the tape's first data file is empty, and only that is merged; more data starts here",
           tape_->place());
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
        if (media::strip_parity(data, bare_) > 0)
          fail("--collate 1401 needs six-bit codes on a tape, and these frames differ in parity");
        translated_ = media::Charset::named("1401").decode(bare_);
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
