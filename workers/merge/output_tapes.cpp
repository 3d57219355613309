#include "workers/merge/output_tapes.h"

#include "base/files.h"
#include "media/bcd.h"
#include "workers/common/commands.h"
#include "workers/common/console.h"

namespace galaxy::workers::merge {
namespace {

using Field = IocsLabel::Field;

constexpr int block_write_halt = 4;
constexpr int header_write_halt = 5;
constexpr int trailer_write_halt = 6;
constexpr int dump_write_halt = 7;

}  // namespace

std::string Reels::next_path(Halt halt) {
  if (paths_.empty()) fail("tape {} has no file; bind one with --unit {}=PATH", unit_, unit_);
  const std::string message = format("CHANGE TAPE {}", unit_);
  if (number_ >= paths_.size()) return run_.halts.next_reel(halt, message, unit_);
  if (number_ > 0) print_line(message);
  return paths_[number_];
}

void Reels::mount(const std::string& path) {
  // All the reels wait for the end of the job, so their buffers are small.
  output_ = &run_.workspace.create(path, 65536);
  tape_.emplace(output_->bytes(), media::TapeWriting{.container = output_container(
                                                         run_.arguments, path, media::TapeContainer::simh),
                                                     .parity = media::Parity::even});
  ++number_;
}

void Reels::write(const media::TapeItem& item, int halt) {
  try {
    tape_->write(item);
  } catch (const Error& error) {
    fail("HALT {}: {}", halt, error.what());
  }
}

void Reels::unload() {
  write_mark();
  output_->finish();
  tape_->losses().warn_about(output_->path());
}

ExitPlace Reels::place(uint64_t block) {
  return {unit_, number_, block, [this](const std::optional<std::string>& text) {
            text ? write({.data = codes_of(*text)}, trailer_write_halt) : write_mark();
          }};
}

void Reels::warn_of_spare_reels() const {
  for (size_t i = number_; i < paths_.size(); ++i)
    warn("{} is not written: tape {} needed {} (--reel-size sets their size)", paths_[i], unit_,
         counted(number_, "reel"));
}

OutputFile::OutputFile(Run& run, std::string first_header)
    : run_(run),
      spec_(run.spec),
      reels_(run, run.spec.output_unit),
      area_(run.spec),
      first_header_(std::move(first_header)) {
  open_reel();
}

// Returns the path of another tape, if the operator mounts one.
std::optional<std::string> OutputFile::check_old_header(const std::string& path) {
  old_serial_.clear();
  const auto status = file_status(path);
  if (spec_.output_header != HeaderSource::generated || !status || !S_ISREG(status->st_mode))
    return std::nullopt;
  std::string text;
  bool unreadable = false;
  try {
    media::TapeReader tape(media::unpacked(media::ByteReader::open(path)));
    const media::TapeItem* label = tape.next_on_tape();
    if (label == nullptr || !label->is_record()) return std::nullopt;
    text = characters_of(label->data.substr(0, spec_.label_size));
    unreadable = label->bad;
  } catch (const Error&) {
    unreadable = spec_.check_retention;
  }
  const IocsLabel old(text, spec_.label_size);
  if (text.starts_with(header_identifier) && text.size() <= spec_.label_size)
    old_serial_ = old.get(Field::tape_serial);
  const bool first = reels_.number() == 0;
  const auto days = spec_.check_retention ? old.days_retained(spec_.today) : std::nullopt;
  std::string retained;
  if (days && !first) retained = format("{} ** RETAIN **", trim_right(text));
  if (days && first)
    retained = format("TAPE {} TO BE RETAINED {}", spec_.output_unit,
                      *days == IocsLabel::indefinitely ? "INDEFINITELY" : format("{:04} MORE DAYS", *days));
  if (days) print_line(retained);
  run_.workspace.check_output(path);
  if (unreadable) {
    const Halt halt = first ? Halt::output_header_unreadable : Halt::later_output_header_unreadable;
    if (auto other = run_.halts.pause_or_mount(
            halt, format("the header label of the output tape {} is unreadable", path)))
      return other;
  }
  if (!days) return std::nullopt;
  return run_.halts.pause_or_mount(first ? Halt::output_retained : Halt::later_output_retained,
                                   format("{}: {}", retained, path));
}

std::string OutputFile::new_header() const {
  if (spec_.output_header == HeaderSource::card) return spec_.label_card;
  const std::string today = spec_.today.empty() ? format_time(now(), "%y%j") : spec_.today;
  if (spec_.output_header == HeaderSource::first_input) {
    IocsLabel label(first_header_.substr(0, 80), spec_.label_size);
    if (first_header_.starts_with(header_identifier)) label.set(Field::created, today);
    return label.text();
  }
  IocsLabel label(first_header_.starts_with(header_identifier) ? first_header_ : header_identifier,
                  spec_.label_size);
  const uint64_t earlier = reels_.number() - 1;
  const std::string serial = spec_.tape_serial.empty() ? old_serial_ : increased(spec_.tape_serial, earlier);
  label.set(Field::tape_serial, serial.empty() ? "     " : serial);
  label.set(Field::file_serial, spec_.new_label.file_serial);
  label.set(Field::reel_sequence,
            increased(spec_.new_label.reel_sequence, spec_.count_output_reels ? earlier : 0));
  label.set(Field::name, spec_.new_label.name);
  label.set(Field::created, today);
  label.set(Field::retention, spec_.new_label.retention);
  return label.text();
}

void OutputFile::open_reel() {
  std::string path = reels_.next_path(Halt::change_tape);
  while (const auto other = check_old_header(path)) path = *other;
  reels_.mount(path);
  blocks_ = 0;
  if (spec_.output_header == HeaderSource::none) return;
  header_ = run_.exits.call(Exit::before_output_header, new_header(), reels_.place(0)).value_or("");
  if (!header_.empty()) reels_.write({.data = codes_of(header_)}, header_write_halt);
  if (spec_.mark_after_header) reels_.write_mark();
}

void OutputFile::add(std::string_view record) {
  std::string changed;
  if (run_.exits.has(Exit::output_record)) {
    const auto result =
        run_.exits.call(Exit::output_record, characters_of(record),
                        {spec_.output_unit, reels_.number(), blocks_ + (area_.has_room(record) ? 1 : 2)});
    if (!result) return;
    record = changed = codes_of(*result);
  }
  if (!area_.has_room(record)) write_block();
  try {
    area_.add(record);
  } catch (const Error& error) {
    fail("tape {}, output record {}: {}", spec_.output_unit, records_ + 1, error.what());
  }
  ++records_;
}

void OutputFile::write_block() {
  if (blocks_ > 0 && reels_.is_full()) {
    close_reel(end_of_reel_identifier);
    open_reel();
  }
  reels_.write({.data = area_.take()}, block_write_halt);
  ++blocks_;
}

void OutputFile::close_reel(std::string_view identifier) {
  reels_.write_mark();
  std::string trailer;
  if (spec_.output_trailer) {
    // Type A has one layout for both labels.
    const bool repeats_header = spec_.label_size == 120 && header_.starts_with(header_identifier);
    IocsLabel label(std::string(identifier) + (repeats_header ? header_.substr(identifier.size()) : ""),
                    spec_.label_size);
    label.set(Field::block_count, format("{:06}", blocks_));
    trailer = label.text();
  }
  trailer = run_.exits.call(Exit::before_output_trailer, trailer, reels_.place(blocks_)).value_or("");
  if (!trailer.empty()) reels_.write({.data = codes_of(trailer)}, trailer_write_halt);
  run_.exits.call(Exit::after_output_trailer, trailer, reels_.place(blocks_));
  reels_.unload();
}

void OutputFile::close() {
  if (area_.records() > 0) {
    const size_t padding = spec_.record.variable ? 0 : spec_.output.factor - area_.records();
    for (size_t i = 0; i < padding; ++i) area_.add(codes_of(std::string(spec_.record.length, spec_.padding)));
    records_ += padding;
    write_block();
    if (padding > 0) print_line(format("{:03} PADDED RECORDS ADDED", padding));
    if (padding > 0 && (spec_.padding == ' ') != spec_.fields[0].descending) {
      warn(
          "the padding is out of sequence: column 26 takes 9 for an ascending file, and a blank for a "
          "descending one");
    }
  }
  close_reel(end_of_file_identifier);
  reels_.warn_of_spare_reels();
}

Rejects::Rejects(Run& run) : run_(run), dump_(run, run.spec.dump_unit) {
  if (dump_.is_bound()) dump_.mount(dump_.next_path(Halt::change_dump_tape));
  if (run.spec.bad_blocks != BadBlocks::punch) return;
  if (const auto path = run.units.single({"PUNCH", "PUN", "P"})) {
    punch_.emplace(run.workspace.create(*path).bytes(),
                   media::card_container_for_path(*path).value_or(media::CardContainer::text),
                   media::PunchCode::named("1401"));
  }
}

void Rejects::add(const media::TapeItem& block, const std::string& place) {
  if (run_.spec.bad_blocks == BadBlocks::punch) {
    punch(block.data, place);
  } else {
    if (!dump_.is_mounted() || (count_ > 0 && dump_.is_full())) {
      if (dump_.is_mounted()) dump_.unload();
      dump_.mount(dump_.next_path(Halt::change_dump_tape));
    }
    dump_.write(block, dump_write_halt);
    print_line(format("BAD BLOCK WRITTEN ON TAPE {}", run_.spec.dump_unit));
  }
  ++count_;
  warn("{}: the block is left out of the merge", place);
}

void Rejects::punch(std::string_view codes, const std::string& place) {
  if (!punch_) fail("{}: the block is to be punched; bind a file with --unit PUNCH=PATH", place);
  for (size_t at = 0; at < codes.size(); at += media::card_columns) {
    media::Card card;
    for (size_t i = 0; i < media::card_columns && at + i < codes.size(); ++i)
      card.columns[i] = media::bcd_punches(codes[at + i] & media::frame_data);
    punch_->write(card);
  }
}

void Rejects::close() {
  if (dump_.is_mounted()) dump_.unload();
  dump_.warn_of_spare_reels();
}

}  // namespace galaxy::workers::merge
