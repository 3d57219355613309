#include "workers/merge/input_tapes.h"

#include <algorithm>

#include "base/strings.h"
#include "media/bcd.h"
#include "media/labels.h"
#include "workers/common/commands.h"
#include "workers/common/console.h"

namespace galaxy::workers::merge {
namespace {

using Field = IocsLabel::Field;
using media::TapeItem;

constexpr size_t longest_label = 120;
// Three digits of blocking factor, and four of record length.
constexpr size_t longest_block = 999 * size_t{9999};

// The 1401 reads BCD in even parity.
bool is_unreadable(const TapeItem& item) {
  return item.bad || item.parity == media::Parity::odd;
}

std::string six_bits_of(const TapeItem& item, const media::TapeReader& tape) {
  std::string codes(item.data);
  for (char& code : codes) {
    const bool has_parity_bit = (code & media::frame_first) == 0 && !media::has_odd_parity(code);
    if ((code & ~media::frame_data) != 0 && !has_parity_bit && !item.bad) {
      fail("{}: the byte {:02X} is no 1401 code; --key merges other tapes", tape.place(),
           static_cast<uint8_t>(code));
    }
    code &= media::frame_data;
  }
  return codes;
}

std::optional<media::Label> label_of(const TapeItem* item) {
  return item != nullptr && item->is_record() ? media::Label::read(item->data) : std::nullopt;
}

void print_block(std::string_view codes) {
  constexpr size_t width = 100;
  for (size_t at = 0; at < codes.size(); at += width)
    print_line(format("{:5} {}", at + 1, characters_of(codes.substr(at, width))));
}

void apply_correction(std::string& codes, std::string_view correction) {
  const size_t equals = correction.find('=');
  const int64_t number = parse_integer(correction.substr(0, equals)).value_or(0);
  if (number < 1 || static_cast<size_t>(number) > longest_block)
    fail("'{}' starts with no position or length", correction);
  if (equals == correction.npos) return codes.resize(number, media::tape_blank);
  const std::string text = codes_of(correction.substr(equals + 1));
  codes.resize(std::max(codes.size(), number - 1 + text.size()), media::tape_blank);
  codes.replace(number - 1, text.size(), text);
}

}  // namespace

InputTapes::InputTapes(Run& run, size_t position, const Ordering& ordering, Rejects& rejects)
    : run_(run),
      spec_(run.spec),
      file_(run.spec.inputs[position]),
      position_(position),
      ordering_(ordering),
      rejects_(rejects),
      paths_(run.units.bound({std::string(1, file_.unit)})) {
  if (paths_.empty()) fail("tape {} has no file; bind one with --unit {}=PATH", file_.unit, file_.unit);
  if (paths_.size() > file_.reels) {
    fail("WRONG NUMBER OF INPUT TAPES SPECIFIED: --unit {} has {}, but column {} of card 1 says {}",
         file_.unit, counted(paths_.size(), "reel"), 76 + position, file_.reels);
  }
  for (const std::string& path : paths_) run.workspace.protect(path);
}

const TapeItem* InputTapes::read() {
  return pending_ != nullptr ? std::exchange(pending_, nullptr) : tape_->next_on_tape();
}

std::string InputTapes::label_text(const TapeItem& item) const {
  if (item.data.size() > longest_label)
    fail("{}: a label is expected, but the block has {} characters", tape_->place(), item.data.size());
  return characters_of(six_bits_of(item, *tape_));
}

ExitPlace InputTapes::label_place() {
  return {file_.unit, reel_, good_blocks_, nullptr, [this]() -> std::optional<std::string> {
            pending_ = read();
            if (pending_ == nullptr || pending_->is_mark()) return std::nullopt;
            return characters_of(six_bits_of(*read(), *tape_));
          }};
}

std::string InputTapes::open_reel() {
  const std::string message = format("CHANGE TAPE {}", file_.unit);
  std::optional<std::string> path =
      reel_ < paths_.size() ? paths_[reel_] : run_.halts.next_reel(Halt::change_tape, message, file_.unit);
  if (reel_ > 0 && reel_ < paths_.size()) print_line(message);
  ++reel_;
  good_blocks_ = deleted_blocks_ = 0;
  std::string label;
  while (path) {
    pending_ = nullptr;
    tape_.emplace(run_.workspace.read(*path),
                  media::TapeReading{.container = enum_option<media::TapeContainer>(run_.arguments, "from"),
                                     .option = "--from"});
    if (spec_.input_headers == LabelUse::none) {
      pending_ = read();
      if (const auto header = label_of(pending_); header && header->starts_header())
        warn("{}: a header label is taken for data, as column 21 of card 1 is blank", tape_->place());
      return "";
    }
    path = read_header(label);
  }
  check_reel_order(label);
  if (reel_ == 1) label = run_.exits.edit(Exit::first_input_header, label, label_place());
  pass_mark_after_header();
  return label;
}

// Whatever the cards ask to be checked, the labels of a file's reels should agree with each other.
void InputTapes::check_reel_order(const std::string& text) {
  const std::string earlier = std::exchange(last_header_, text);
  if (!text.starts_with(header_identifier)) return;
  const IocsLabel label(text, spec_.label_size);
  const auto number = parse_integer(trim(label.get(Field::reel_sequence)));
  if (reel_ == 1 && number > 1 && parse_integer(file_.label.reel_sequence) != number)
    warn("{}: this is reel {} of its file, whose start is on another", tape_->name(), *number);
  if (!earlier.starts_with(header_identifier)) return;
  const IocsLabel before(earlier, spec_.label_size);
  const auto previous = parse_integer(trim(before.get(Field::reel_sequence)));
  if (label.get(Field::name) != before.get(Field::name) ||
      label.get(Field::file_serial) != before.get(Field::file_serial)) {
    warn("{}: the header label is of another file than that of the reel before", tape_->name());
  } else if (number && previous && *number != *previous + 1 && (*number != *previous || *number > 1)) {
    warn("{}: reel {} follows reel {}", tape_->name(), *number, *previous);
  }
}

// These two return the path of another tape, if the operator mounts one.
std::optional<std::string> InputTapes::read_header(std::string& label) {
  const TapeItem* item = read();
  if (item == nullptr || item->is_mark())
    fail("{}: the tape has no header label, though column 21 of card 1 says so", tape_->place());
  label = label_text(*item);
  if (is_unreadable(*item)) {
    if (auto other = run_.halts.pause_or_mount(Halt::header_unreadable,
                                               format("{}: the header label is unreadable", tape_->place())))
      return other;
  }
  label = run_.exits.edit(Exit::input_header, label, label_place());
  print_line(label);
  return spec_.input_headers == LabelUse::check ? check_header(label) : std::nullopt;
}

std::optional<std::string> InputTapes::check_header(const std::string& text) {
  const IocsLabel label(text, spec_.label_size);
  const LabelFields& card = file_.label;
  const std::string sequence = increased(card.reel_sequence, spec_.count_input_reels ? reel_ - 1 : 0);
  const std::tuple<Field, std::string_view, const std::string&> checks[] = {
      {Field::file_serial, "FILE SER NO", card.file_serial},
      {Field::reel_sequence, "REEL SEQ NO", sequence},
      {Field::name, "FILE NAME", card.name},
      {Field::created, "CREATION DATE", card.created}};
  for (const auto& [field, words, wanted] : checks) {
    if (wanted.empty() || (field != Field::name && !spec_.check_whole_header) || label.get(field) == wanted)
      continue;
    const std::string message = reel_ == 1 ? format("WRONG {} TAPE NO {} HDR LABEL", words, file_.unit)
                                           : format("{} ERROR- WRONG {}", trim_right(text), words);
    auto other = run_.halts.pause_or_mount(
        reel_ == 1 ? Halt::header_wrong : Halt::later_header_wrong,
        format("{}: {} has '{}', not '{}'", message, tape_->name(), label.get(field), wanted));
    if (other) return other;
  }
  return std::nullopt;
}

// No card says whether a tape mark follows the header. If a trailer comes next, that mark ended the data.
void InputTapes::pass_mark_after_header() {
  pending_ = read();
  if (pending_ == nullptr || !pending_->is_mark()) return;
  pending_ = tape_->next_on_tape();
  if (pending_ == nullptr || pending_->data.size() != spec_.label_size) return;
  const std::string identifier = characters_of(pending_->data.substr(0, header_identifier.size()));
  empty_reel_ = identifier == end_of_file_identifier || identifier == end_of_reel_identifier;
}

void InputTapes::close_reel(bool at_mark) {
  if (good_blocks_ == 0 && deleted_blocks_ > 0) {
    fail("HALT 14: {}: tape {} ends without one valid record; correct the tape, or the lengths on card 1",
         tape_->name(), file_.unit);
  }
  if (!at_mark && tape_->container() != media::TapeContainer::text)
    warn("{} ends without a tape mark, and may be incomplete", tape_->name());
  if (spec_.input_trailers != LabelUse::none) {
    const TapeItem* item = read();
    if (item == nullptr || item->is_mark())
      fail("{}: the tape has no trailer label, though column 24 of card 1 says so", tape_->place());
    std::string label = label_text(*item).substr(0, spec_.label_size);
    if (is_unreadable(*item))
      run_.halts.pause(Halt::trailer_unreadable,
                       format("{}: the trailer label is unreadable", tape_->place()));
    label = run_.exits.edit(Exit::input_trailer, label, label_place());
    print_line(label);
    check_trailer(label);
  } else if (const TapeItem* item = read(); const auto trailer = label_of(item)) {
    if (trailer->ends_reel() && reel_ == file_.reels)
      warn("{}: the trailer label says that another reel follows, but card 1 counts {}", tape_->name(),
           file_.reels);
  } else if (item != nullptr && item->is_record()) {
    warn("{}: {}, so what starts here is not merged", tape_->place(),
         good_blocks_ == 0 ? "the tape opens with a tape mark" : "a tape mark has ended the reel");
  }
  std::exchange(notes_, {}).warn_about(tape_->name());
  tape_.reset();
}

void InputTapes::check_trailer(const std::string& text) {
  if (reel_ == file_.reels && text.starts_with(end_of_reel_identifier)) {
    warn("{}: the trailer label says that another reel follows, but card 1 counts {}", tape_->name(),
         file_.reels);
  }
  if (reel_ < file_.reels && text.starts_with(end_of_file_identifier))
    warn("{}: the trailer label says that the file ends here, but card 1 counts {}", tape_->name(),
         counted(file_.reels, "reel"));
  const std::string stated = IocsLabel(text, spec_.label_size).get(Field::block_count);
  const std::string actual = increased(std::string(stated.size(), '0'), good_blocks_);
  if (spec_.input_trailers != LabelUse::check || parse_integer(trim(stated)) == parse_integer(actual)) return;
  run_.halts.pause(Halt::block_count, format("TAPE #{} ACTUAL BLOCK COUNT {} LABEL BLOCK COUNT {}: {}",
                                             file_.unit, actual, stated, tape_->name()));
}

bool InputTapes::read_block() {
  records_.clear();
  while (records_.empty()) {
    if (!tape_ && reel_ == file_.reels) return false;
    if (!tape_) open_reel();
    if (std::exchange(empty_reel_, false)) {
      close_reel(true);
    } else if (const TapeItem* item = read(); item != nullptr && item->is_record()) {
      take_block(*item);
    } else {
      close_reel(item != nullptr);
    }
  }
  return true;
}

void InputTapes::take_block(const TapeItem& item) {
  StoredBlock block = StoredBlock::from_tape(six_bits_of(item, *tape_), spec_.input.load_mode);
  const std::string fault =
      is_unreadable(item) ? "the block is unreadable" : deblock(spec_, block.codes).wrong_length;
  if (!fault.empty()) {
    if (!is_unreadable(item))
      run_.halts.pause(Halt::wrong_length,
                       format("WLR ON TAPE {}: {}: {}", file_.unit, tape_->place(), fault));
    if (spec_.bad_blocks != BadBlocks::correct) rejects_.add(item, tape_->place());
    if (spec_.bad_blocks != BadBlocks::correct || !correct(block, fault)) {
      ++deleted_blocks_;
      return;
    }
  }
  ++good_blocks_;
  keep_records(block);
}

// The print-scan option. Returns whether the block stays in the merge.
bool InputTapes::correct(StoredBlock& block, const std::string& fault) {
  for (;;) {
    print_block(block.codes);
    const std::string answer = run_.halts.correction(
        format("INPUT AREA STARTS {:05}: {}: {}", spec_.input_area(position_), tape_->place(), fault));
    if (answer == "drop") return false;
    try {
      if (answer != "continue") {
        apply_correction(block.codes, answer);
        block.word_marks.clear();
        continue;
      }
      const Deblocked parts = deblock(spec_, block.codes);
      if (!parts.complete)
        fail("{}: the block cannot be taken as it is: {}", tape_->place(), parts.wrong_length);
      break;
    } catch (const Error& error) {
      if (run_.halts.is_answered(Halt::correct_block)) throw;
      warn("{}", error.what());
    }
  }
  if (spec_.record.variable) return true;
  if (block.codes.size() > spec_.input.length)
    warn("{}: what lies past position {} is left out", tape_->place(), spec_.input.length);
  const size_t length = spec_.record.length;
  block.codes.resize((block.codes.size() + length - 1) / length * length, media::tape_blank);
  return true;
}

void InputTapes::keep_records(const StoredBlock& block) {
  const Deblocked parts = deblock(spec_, block.codes);
  try {
    check_word_marks(spec_, block, parts);
    for (const std::string_view record : parts.records) {
      if (record.size() < spec_.record.shortest || record.size() > spec_.record.length) {
        notes_.note("a record is outside the lengths that card 1 gives, and is merged whole", "block",
                    good_blocks_);
      }
      if (!run_.exits.has(Exit::input_record)) {
        records_.emplace_back(record);
      } else if (const auto result = run_.exits.call(Exit::input_record, characters_of(record),
                                                     {file_.unit, reel_, good_blocks_})) {
        records_.push_back(codes_of(*result));
      }
    }
  } catch (const Error& error) {
    fail("{}: {}", tape_->place(), error.what());
  }
}

void InputTapes::advance() {
  if (count_ > 0) previous_ = std::move(records_[next_ - 1]);
  if (++next_ > records_.size()) {
    next_ = 1;
    if (!read_block()) return;
  }
  if (++count_ > 1) check_sequence();
}

void InputTapes::check_sequence() {
  if (!std::is_lt(ordering_.compare(record(), previous_))) return;
  if (!spec_.sequence_check)
    return notes_.note("a record is out of sequence, and column 74 asks for no check", "record", count_);
  run_.halts.pause(
      Halt::out_of_sequence,
      format("{}: record {} of tape {} is out of sequence: its key {} follows {}", tape_->place(), count_,
             file_.unit, ordering_.show(record()), ordering_.show(previous_)));
}

}  // namespace galaxy::workers::merge
