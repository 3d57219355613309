// Magnetic tape and disk as inputs.
#include <algorithm>

#include "base/strings.h"
#include "media/bcd.h"
#include "workers/bmc/blocks.h"
#include "workers/bmc/devices.h"
#include "workers/bmc/tape_labels.h"
#include "workers/common/console.h"

namespace galaxy::workers::bmc {
namespace {

// No ASCII character sets the first of its nine bits, and most words of GBCD text do.
bool starts_with_ninth_bits(const Record& record) {
  Word bits = 0;
  for (size_t i = 0; i < std::min<size_t>(record.words(), 4); ++i) bits |= word_at(record.characters, i);
  return (bits & 0400400400400) != 0;
}

class BlockSource : public Source {
 public:
  explicit BlockSource(Context& context) : context_(context), form_(BlockForm::of(context.activity.input)) {
    if (!form_.stated_ascii) form_.stated_ascii = context.settings.ascii;
    if (!form_.stated_ascii && context.activity.input.foreign_set()) form_.stated_ascii = false;
  }

  bool open_file(uint64_t number) override {
    if (file_ == 0 || number <= file_) {
      if (file_ > 0 && context_.activity.in.paths[0] == "-") fail("standard input cannot be read twice");
      rewind();
      file_ = 0;
      in_file_ = false;
    }
    while (file_ < number) {
      skip_rest_of_file();
      ++file_;
      blocks_ = 0;
      content_ = {};
      next_record_ = 0;
      in_file_ = start_file(file_ == number);
      if (!in_file_) return false;
    }
    return true;
  }

  const Record* next() override {
    while (next_record_ == content_.records.size()) {
      if (!next_block()) return nullptr;
      accept_block();
    }
    const Record& record = content_.records[next_record_++];
    if (record.has_media && record.is_ascii() && starts_with_ninth_bits(record))
      context_.losses.note("a record's media code says ASCII, but it holds other codes, such as GBCD",
                           "block", blocks_);
    return &record;
  }

  bool has_more() override {
    try {
      skipping_ = true;
      return start_file(false);
    } catch (const Error&) {
      return true;
    }
  }
  std::string physical_count() const override { return format("INPUT BLOCK COUNT {:06}", blocks_); }
  std::string_view buffer() const override { return characters_; }

 protected:
  virtual void rewind() = 0;
  // Returns false at the end of the information.
  virtual bool start_file(bool wanted) = 0;
  // Fills characters_ and bad_, or returns false at the end of the file.
  virtual bool read_block() = 0;
  virtual std::string block_name() const = 0;

  Context& context_;
  BlockForm form_;
  uint64_t file_ = 0;
  uint64_t blocks_ = 0;  // Of this file, on this reel.
  uint64_t serial_ = 0;
  std::optional<uint64_t> other_serial_;  // The first block may have this one instead of 1.
  bool skipping_ = false;
  std::string characters_;
  bool bad_ = false;
  BlockContent content_;

 private:
  bool next_block() {
    in_file_ = in_file_ && read_block();
    if (!in_file_) return false;
    ++blocks_;
    content_.read(form_, characters_);
    next_record_ = 0;
    return true;
  }

  void skip_rest_of_file() {
    for (skipping_ = true; next_block();) serial_ = content_.serial.value_or(0);
    skipping_ = false;
  }

  void accept_block() {
    serial_ = blocks_ == 1 ? 1 : (serial_ + 1) % serial_modulus;
    const Parameters& input = context_.activity.input;
    if (content_.guessed_ascii > 0)
      context_.losses.note("a record without a media code looks like ASCII; --charset states its set",
                           "block", blocks_, content_.guessed_ascii);
    if (content_.doubtful > 0)
      context_.losses.note(
          "a record could be ASCII or GBCD, and is read like those before it, if any; --charset states its "
          "set",
          "block", blocks_, content_.doubtful);
    if (bad_ || !content_.fault.empty()) {
      const std::string cause =
          format("{}: {}", place(), bad_ ? "the block was read with an error" : content_.fault);
      if (!bad_ && !input.has("U") && !input.has("S")) throw Aborted(content_.code, cause);
      if (!context_.accepts_error(block_name(), cause)) content_.records.clear();
      return;
    }
    if (content_.serial && content_.serial != serial_ && (blocks_ > 1 || content_.serial != other_serial_)) {
      const std::string message = format(
          "{} {} 0 01 01 BLOCK SERIAL ERROR: {}: the block has number {}, not {}", context_.activity.id(),
          context_.activity.in.device == Device::tape ? "MT" : "DS", place(), *content_.serial, serial_);
      if (!input.has("SERALT")) fail("{} (SERALT lets the operator go on)", message);
      context_.answer("SERIAL", message + ": TYPE C TO CONTINUE OR A TO ABORT", {"C", "A"});
    }
    serial_ = content_.serial.value_or(serial_);
  }

  bool in_file_ = false;
  size_t next_record_ = 0;
};

class DiskSource : public BlockSource {
 public:
  using BlockSource::BlockSource;

  [[noreturn]] void abort_at_end(uint64_t number) const override {
    abort_with(Abort::input_error, "{} has no file {}", file_name(), number);
  }
  std::string place() const override {
    return format("{}: file {}, block {}, byte {}", file_name(), file_, blocks_, offset_);
  }

 private:
  const std::string& file_name() const { return context_.activity.in.paths[0]; }
  void rewind() override { input_.emplace(context_.workspace.read(file_name())); }

  // Space that was allotted and never written is zero.
  bool start_file(bool) override {
    other_serial_ = serial_ + 1;
    return input_->peek(disk_block_bytes).find_first_not_of('\0') != std::string_view::npos;
  }

  bool read_block() override {
    if (content_.end_of_file) return false;
    offset_ = input_->offset();
    const std::string_view bytes = input_->peek(disk_block_bytes);
    unpack_words(Packing::nine_track, bytes, characters_);
    // A copy from Multics may end with the last word in use.
    const bool whole = bytes.size() == disk_block_bytes ||
                       (bytes.size() >= 9 && (word_at(characters_, 0) & 0777777) < bytes.size() * 2 / 9);
    if (!whole)
      fail(
          "UNRECOVERABLE D/D INPUT ERROR: {}: file {}, byte {}: the disk file ends before its end-of-file "
          "mark",
          file_name(), file_, offset_);
    input_->skip(bytes.size());
    return true;
  }

  std::string block_name() const override { return format("BN {:06}", blocks_); }

  std::optional<media::ByteReader> input_;
  uint64_t offset_ = 0;
};

class TapeSource : public BlockSource {
 public:
  explicit TapeSource(Context& context)
      : BlockSource(context),
        card_(context.activity.in),
        input_(context.activity.input),
        labelled_(!input_.has("NLABEL")) {}

  [[noreturn]] void abort_at_end(uint64_t number) const override {
    if (!at_partial_label_)
      abort_with(Abort::input_error, "{}: the tape ends before file {}", place(), number);
    abort_with(Abort::partial_label, "PARTIAL HEADER (END-OF-INFORMATION) LABEL: {}: the tape has no file {}",
               place(), number);
  }
  std::string place() const override { return tape_ ? tape_->place() : card_.paths[0]; }
  int64_t reel() const override { return card_.reel_sequence + static_cast<int64_t>(reel_); }
  void finish() override {
    for (size_t i = reels_read_; i < card_.paths.size(); ++i)
      warn("{} is not read: what was asked for ends on reel {}", card_.paths[i], reels_read_);
  }

 private:
  void mount(const std::string& path) {
    tape_.emplace(context_.workspace.read(path));
    pending_ = nullptr;
    blocks_ = 0;
    reels_read_ = std::max(reels_read_, reel_ + 1);
  }

  void rewind() override {
    reel_ = 0;
    mount(card_.paths[0]);
  }

  const media::TapeItem* read() {
    return pending_ != nullptr ? std::exchange(pending_, nullptr) : tape_->next_on_tape();
  }

  // With $ TAPE, a first record whose bytes are all six-bit frames, bare or with odd parity, tells 7 tracks.
  void unpack(const media::TapeItem& item, bool is_label) {
    if (!packing_) {
      const auto all = [&item](auto wanted) {
        return std::all_of(item.data.begin(), item.data.end(), wanted);
      };
      const bool frames = all([](uint8_t c) { return c < 0100; }) ||
                          all([](uint8_t c) { return c < 0200 && media::has_odd_parity(c); });
      packing_ = input_.has("MBCD") ? Packing::bcd
                 : card_.kind == "TAPE7" || (card_.kind != "TAPE9" && frames && !form_.ascii)
                     ? Packing::seven_track
                     : Packing::nine_track;
      if (packing_ == Packing::seven_track && card_.kind != "TAPE7" && !labelled_ &&
          item.parity == media::Parity::unknown)
        warn("{} is read as a 7-track tape, by its first block; {} states the tracks", tape_->name(),
             context_.settings.identify ? "$ TAPE7 or $ TAPE9" : "--from tape7 or tape9");
    }
    if (item.data.size() > longest_block)
      fail("{}: a block of {} bytes is more than the 4095 words that BMC can read", place(),
           item.data.size());
    const bool frames = packing_ == Packing::seven_track || packing_ == Packing::bcd;
    if (frames && !item.bad &&
        std::any_of(item.data.begin(), item.data.end(), [](uint8_t c) { return c >= 0200; })) {
      fail("{}: the block has 8-bit bytes, so it is not from a 7-track or BCD tape", place());
    }
    unpack_words(form_.ascii && !is_label ? Packing::asa9 : *packing_, item.data, characters_);
    bad_ = item.bad || item.parity == (packing_ == Packing::bcd ? media::Parity::odd : media::Parity::even);
  }

  void pass_mark() {
    pending_ = read();
    if (pending_ != nullptr && pending_->is_mark()) pending_ = nullptr;
  }

  // Nothing at the end of the information.
  std::optional<HeaderLabel> read_header() {
    const media::TapeItem* item = read();
    if (item == nullptr || item->is_mark()) return std::nullopt;
    unpack(*item, true);
    auto header = HeaderLabel::read(characters_);
    if (!header)
      fail(
          "{}: this is not a GCOS header label (NLABEL reads a tape without labels, and MBCD one in BCD "
          "mode)",
          place());
    if (item->bad) warn("{}: the header label was read with an error", place());
    at_partial_label_ = header->partial;
    if (header->partial) return std::nullopt;
    return header;
  }

  void check_first_header() {
    const auto name = input_.text("*");
    if (name && *name != header_.name)
      fail("{}: the label names the file '{}', not '{}'", place(), header_.name, *name);
    if (!name && !card_.name.empty() && !header_.name.empty() &&
        to_upper(card_.name).substr(0, 2 * word_size) != header_.name)
      warn("{}: the label names the file '{}', not '{}'", place(), header_.name, card_.name);
    const std::string serial = serial_text(card_.serial);
    if (!serial.empty() && serial != serial_text(header_.file_serial) &&
        serial != serial_text(header_.reel_serial)) {
      warn("{}: the label's file serial number is '{}', not {}", place(), header_.file_serial, serial);
    }
  }

  bool start_file(bool wanted) override {
    at_partial_label_ = false;
    if (!labelled_) {
      pending_ = read();
      if (pending_ == nullptr) return false;
      if (pending_->is_mark()) {
        if (file_ == 1 && !skipping_) return true;
        look_beyond_end();
        return false;
      }
      unpack(*pending_, true);
      at_partial_label_ = is_partial_label();
      return !at_partial_label_;
    }
    const auto header = read_header();
    if (!header) return false;
    header_ = *header;
    if (file_ == 1 && !skipping_ && header_.reel_sequence > card_.reel_sequence) {
      fail(
          "{}: this is reel {} of its file, not reel {} (with --cards, the fifth field of $ TAPE starts at "
          "another)",
          place(), header_.reel_sequence, card_.reel_sequence);
    }
    if (file_ == 1 && !skipping_ && header_.reel_sequence < card_.reel_sequence)
      warn("{}: this is reel {} of its file, not reel {}", place(), header_.reel_sequence,
           card_.reel_sequence);
    if (wanted && !std::exchange(checked_, true)) check_first_header();
    pass_mark();
    return true;
  }

  bool is_partial_label() const {
    const auto label = HeaderLabel::read(characters_);
    return label && label->partial;
  }

  bool read_block() override {
    const media::TapeItem* item = read();
    for (; item == nullptr || item->is_mark(); item = read()) {
      if (!(labelled_ ? pass_trailer(item != nullptr) : pass_unlabelled_end(item != nullptr))) return false;
    }
    unpack(*item, false);
    at_partial_label_ = !labelled_ && is_partial_label();
    if (at_partial_label_)
      abort_with(Abort::partial_label, "PARTIAL HEADER (END-OF-INFORMATION) LABEL: {}", place());
    return true;
  }

  void look_beyond_end() {
    try {
      const media::TapeItem* item = read();
      while (item != nullptr && item->is_mark()) item = read();
      if (item == nullptr) return;
    } catch (const media::DamagedImage&) {
      // That is data too.
    }
    media::report_once('%', format("{}: data lies beyond two tape marks, and is not converted", place()));
  }

  // These two return whether the file goes on, on the reel that they have mounted.
  bool pass_unlabelled_end(bool at_mark) {
    if (!at_mark) warn("{} ends without a tape mark, and may be incomplete", tape_->name());
    pending_ = at_mark ? read() : nullptr;
    if (pending_ != nullptr && pending_->is_record()) return false;
    if (reel_ + 1 >= card_.paths.size()) {
      if (at_mark && pending_ == nullptr) {
        media::report_once('%',
                           format("{} ends with one tape mark, so its last file may go on to another reel; "
                                  "--unit {}=PATH,PATH... lists the reels",
                                  tape_->name(), card_.unit));
      }
      return false;
    }
    if (pending_ != nullptr) look_beyond_end();
    ++reel_;
    mount(card_.paths[reel_]);
    return true;
  }

  bool pass_trailer(bool at_mark) {
    const media::TapeItem* item = at_mark ? read() : nullptr;
    std::optional<TrailerLabel> trailer;
    if (item != nullptr && item->is_record()) {
      unpack(*item, true);
      trailer = TrailerLabel::read(characters_);
    }
    if (!trailer) fail("{}: the file's trailer label is missing, so the file may be incomplete", place());
    if (!trailer->counts(blocks_) && !skipping_) {
      const std::string message = format("{}: the trailer label counts {} blocks, but {} were read", place(),
                                         trailer->block_count, blocks_);
      if (!input_.has("U") && !input_.has("S") && !input_.has("SERALT"))
        fail("{} (with Uxxxxx, Sxxxxx or SERALT this is a warning)", message);
      warn("{}", message);
    }
    pass_mark();
    if (trailer->end_of_reel) mount_next_reel(trailer->next_serial);
    return trailer->end_of_reel;
  }

  void mount_next_reel(const std::string& serial) {
    auto path = ++reel_ < card_.paths.size() ? card_.paths[reel_] : context_.units.find_volume(serial);
    const std::string need = format("{} goes on to reel {}{}", tape_->name(), reel(),
                                    serial.empty() ? "" : format(", serial '{}'", serial));
    const std::string option = format("--unit {}=PATH,PATH...", card_.unit);
    if (!path && !can_ask()) fail("{}, and nobody is there to mount it; {} lists the reels", need, option);
    mount(path ? *path : ask(need + ": the path of that reel", option));
    const auto header = read_header();
    if (!header || header->name != header_.name || header->reel_sequence != header_.reel_sequence + 1) {
      fail("{}: this is not reel {} of the file '{}'", place(), header_.reel_sequence + 1, header_.name);
    }
    if (serial_text(header->file_serial) != serial_text(header_.file_serial)) {
      fail("{}: this reel is of another file: its file serial number is '{}', not '{}'", place(),
           header->file_serial, header_.file_serial);
    }
    if (!serial.empty() && serial_text(header->reel_serial) != serial_text(serial))
      warn("{}: the reel before names '{}' as the next, but this is '{}'", place(), serial,
           header->reel_serial);
    if (header->created != header_.created)
      warn("{}: this reel was written on day {}, but the one before on {}", place(), header->created,
           header_.created);
    header_ = *header;
    pass_mark();
  }

  std::string block_name() const override { return format("BN {:06} REEL {:03}", blocks_, reel()); }

  static constexpr size_t longest_block = size_t{1} << 20;

  const FileCard& card_;
  const Parameters& input_;
  bool labelled_;
  size_t reels_read_ = 0;
  size_t reel_ = 0;
  std::optional<media::TapeReader> tape_;
  const media::TapeItem* pending_ = nullptr;
  std::optional<Packing> packing_;
  HeaderLabel header_;
  bool checked_ = false;
  bool at_partial_label_ = false;
};

}  // namespace

std::unique_ptr<Source> open_tape_input(Context& context) {
  return std::make_unique<TapeSource>(context);
}

std::unique_ptr<Source> open_disk_input(Context& context) {
  return std::make_unique<DiskSource>(context);
}

bool looks_like_disk_file(media::ByteReader& input) {
  std::string characters;
  unpack_words(Packing::nine_track, input.peek(disk_block_bytes), characters);
  BlockContent content;
  content.read({}, characters);
  return content.serial == 1U && content.fault.empty() && (content.end_of_file || !content.records.empty());
}

}  // namespace galaxy::workers::bmc
