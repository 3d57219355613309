// Magnetic tape and disk as outputs.
#include "base/strings.h"
#include "media/bcd.h"
#include "workers/bmc/blocks.h"
#include "workers/bmc/devices.h"
#include "workers/bmc/tape_labels.h"
#include "workers/common/commands.h"
#include "workers/common/console.h"

namespace galaxy::workers::bmc {
namespace {

class BlockSink : public Sink {
 public:
  explicit BlockSink(Context& context)
      : context_(context),
        form_(BlockForm::of(context.activity.output)),
        builder_(form_),
        media_(context.activity.output.number("MEDIA/")) {}

  Outcome put(const Record& given) override {
    Record record = given;
    if (media_) record.media = static_cast<Media>(*media_);
    if (record.is_ascii() != given.is_ascii()) {
      context_.lose(
          given.is_ascii()
              ? "MEDIA/nn marks an ASCII record as GBCD, and does not convert it; the parameter GBCD does"
              : "MEDIA/nn marks a GBCD record as ASCII, and does not convert it; the parameter ASCII does");
    }
    if (form_.fixed_words > 0 || (form_.mixed && (record.words() == 0 || record.last_word_used > 0))) {
      bool exact = true;
      record = resized(record, form_.mixed ? std::max<size_t>(record.words(), 1) : form_.fixed_words,
                       storage_, exact);
      if (!exact) context_.lose("a record is cut to the fixed length");
    }
    if (!form_.is_variable()) note_lost_codes(record);
    make_room(record.words());
    builder_.add(record);
    return Outcome::sent;
  }

 protected:
  void make_room(size_t words) {
    if (!builder_.empty() && !builder_.has_room(words)) write_block();
  }
  virtual void write_block() = 0;

  Context& context_;
  BlockForm form_;
  BlockBuilder builder_;
  CharacterSetJudge judge_;
  uint64_t blocks_ = 0;
  std::string bytes_;

 private:
  // Without its control word a record has only its content to say what it is.
  void note_lost_codes(const Record& record) {
    if (record.media != Media::bcd && record.media != Media::bcd_card && record.media != Media::ascii)
      context_.lose("a binary card or print line loses its media code, and will be read as plain characters");
    if (record.report != 0) context_.lose("a record loses its report code");
    if (form_.stated_ascii) {
      if (*form_.stated_ascii != record.is_ascii())
        context_.lose(
            record.is_ascii()
                ? "an ASCII record on a BCD tape will be read as GBCD; the parameter GBCD converts it"
                : "a GBCD record on an ASA9 tape will be read as ASCII; the parameter ASCII converts it");
    } else if (judge_.is_ascii(record.characters) != record.is_ascii()) {
      context_.lose("a record looks as if it were in the other character set; read it with --charset");
    }
  }

  std::optional<int64_t> media_;
  std::string storage_;
};

class DiskSink : public BlockSink {
 public:
  explicit DiskSink(Context& context)
      : BlockSink(context), output_(context.workspace.create(context.activity.out.paths[0]).bytes()) {}

  void open_file() override { blocks_ = 0; }
  void close_file() override {
    make_room(0);
    builder_.add_end_of_file();
    write_block();
  }
  void finish() override {}

 private:
  void write_block() override {
    pack_words(Packing::nine_track, builder_.take(++blocks_), bytes_);
    bytes_.resize(disk_block_bytes);
    output_.write(bytes_);
  }

  media::ByteWriter& output_;
};

class TapeSink : public BlockSink {
 public:
  explicit TapeSink(Context& context)
      : BlockSink(context), card_(context.activity.out), labelled_(!context.activity.output.has("NLABEL")) {
    const Parameters& output = context.activity.output;
    if (card_.serial.find_first_not_of(media::gbcd_glyphs) != std::string::npos)
      abort_with(Abort::device, "{}: the serial number is not in GBCD", card_.place);
    header_ = {.reel_serial = serial_text(card_.serial),
               .created = format_time(now(), "%y%j"),
               .retention = output.number("R").value_or(0),
               .name = output.text("*").value_or("")};
    mount(card_.paths[0]);
  }

  void open_file() override {
    judge_ = {};
    header_.file_serial = header_.reel_serial;
    header_.reel_sequence = std::exchange(first_sequence_, 1);
    start_section();
  }

  void close_file() override {
    if (!builder_.empty()) write_block();
    if (!labelled_ && blocks_ == 0)
      context_.lose("an empty file leaves two tape marks, which end an unlabelled tape");
    end_section({false, blocks_});
  }

  void finish() override {
    header_.partial = true;
    labelled_ ? write_label(header_.characters()) : tape_->write_mark();
    tape_->losses().warn_about(output_->path());
    for (size_t i = reel_ + 1; i < card_.paths.size(); ++i)
      warn("{} is not written: the output needed {}", card_.paths[i], counted(reel_ + 1, "reel"));
  }

 private:
  void mount(const std::string& path) {
    const media::TapeContainer container =
        output_container(context_.settings.arguments, path, media::TapeContainer::simh);
    const bool six_bit = container == media::TapeContainer::p7b || container == media::TapeContainer::text;
    const bool bcd = context_.activity.output.has("MBCD");
    if (six_bit && !bcd && (card_.kind == "TAPE9" || form_.ascii))
      abort_with(Abort::device, "{} can hold only a 7-track tape", path);
    packing_ = bcd                                ? Packing::bcd
               : six_bit || card_.kind == "TAPE7" ? Packing::seven_track
                                                  : Packing::nine_track;
    output_ = &context_.workspace.create(path, 65536);
    tape_.emplace(
        output_->bytes(),
        media::TapeWriting{.container = container, .parity = bcd ? media::Parity::even : media::Parity::odd});
  }

  void write_label(std::string_view characters) {
    pack_words(packing_, characters, bytes_);
    tape_->write_record(bytes_);
    tape_->write_mark();
  }

  void start_section() {
    blocks_ = 0;
    if (labelled_) write_label(header_.characters());
  }

  void end_section(const TrailerLabel& trailer) {
    tape_->write_mark();
    if (labelled_) write_label(trailer.characters());
  }

  void change_reel() {
    const auto number = parse_integer(header_.reel_serial);
    header_.reel_serial = number ? serial_text(std::to_string(*number + 1)) : "";
    end_section({true, blocks_, header_.reel_serial});
    output_->finish();
    tape_->losses().warn_about(output_->path());
    if (++reel_ < card_.paths.size()) {
      mount(card_.paths[reel_]);
    } else if (context_.units.has_library() && number) {
      mount(context_.units.volume_path(header_.reel_serial, ".tap"));
    } else {
      mount(ask(format("{} is full: the path of the next reel", output_->path()),
                format("--unit {}=PATH,PATH...", card_.unit)));
    }
    ++header_.reel_sequence;
    start_section();
  }

  void write_block() override {
    if (blocks_ > 0 && output_->bytes().offset() >= context_.settings.reel_size) change_reel();
    if (!pack_words(form_.ascii ? Packing::asa9 : packing_, builder_.take(++blocks_), bytes_)) {
      if (form_.serials || form_.is_variable()) {
        abort_with(Abort::parameter,
                   "ASA9 would strip bits from block {}, which could not be read again; use ASCII, NSER, and "
                   "Fxxx or MIXL",
                   blocks_);
      }
      context_.lose("ASA9 strips a bit that is set; the parameter ASCII makes text fit");
    }
    tape_->write_record(bytes_);
  }

  const FileCard& card_;
  bool labelled_;
  int64_t first_sequence_ = card_.reel_sequence;
  HeaderLabel header_;
  size_t reel_ = 0;
  Packing packing_ = Packing::nine_track;
  Output* output_ = nullptr;
  std::optional<media::TapeWriter> tape_;
};

}  // namespace

std::unique_ptr<Sink> open_tape_output(Context& context) {
  return std::make_unique<TapeSink>(context);
}

std::unique_ptr<Sink> open_disk_output(Context& context) {
  return std::make_unique<DiskSink>(context);
}

}  // namespace galaxy::workers::bmc
