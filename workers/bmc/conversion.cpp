#include "workers/bmc/conversion.h"

#include "base/strings.h"
#include "workers/bmc/comdk.h"
#include "workers/bmc/print_line.h"
#include "workers/common/console.h"

namespace galaxy::workers::bmc {

bool Context::accepts_error(std::string_view block, std::string_view cause) {
  const bool use = activity.input.has("U");
  const auto most = activity.input.number(use ? "U" : "S");
  if (!most)
    abort_with(Abort::no_error_option,
               "NO USER INPUT ERROR OPTION: {}; Uxxxxx uses such input, and Sxxxxx skips it", cause);
  if (++counts.input_errors > static_cast<uint64_t>(*most))
    abort_with(Abort::too_many_errors, "MAXIMUM NUMBER INPUT ERRORS, {}, is exceeded: {}", *most, cause);
  print_line(format("INPUT ERROR, {} {}", use ? "USE" : "SKIP", block));
  warn("{}", cause);
  if (!use) ++counts.blocks_skipped;
  return use;
}

std::string Context::answer(const std::string& topic, const std::string& question,
                            const Words& choices) const {
  const auto ahead = settings.answers.find(topic);
  const std::string reply = ahead != settings.answers.end()
                                ? ahead->second
                                : ask_choice(question, choices, format("--answer {}=C", topic));
  if (reply == "A") fail("{}; the answer is A", question);
  if (ahead != settings.answers.end()) warn("{}; the answer is {}", question, reply);
  return reply;
}

namespace {

std::optional<Transliteration> foreign_set(const Parameters& parameters, const Settings& settings) {
  const auto name = parameters.foreign_set();
  if (!name) return std::nullopt;
  return *name == "GE225" ? settings.ge225 : Transliteration::named(*name);
}

// The changes that the parameters make to a record on its way.
class Editor {
 public:
  Editor(Context& context, Sink& sink)
      : context_(context),
        sink_(sink),
        output_(context.activity.output),
        from_foreign_(foreign_set(context.activity.input, context.settings)),
        to_foreign_(foreign_set(output_, context.settings)),
        to_ascii_(output_.has("ASCII")),
        to_gbcd_(output_.has("GBCD") || output_.has("S2000") || to_foreign_),
        edits_(output_.has("EDITP")) {}

  void open_file() { page_ = 0; }

  Sink::Outcome put(Record record) {
    if (from_foreign_) transliterate(record, Side::input);
    if (record.is_ascii() ? to_gbcd_ : to_ascii_ && record.media != Media::binary_card) change_set(record);
    if (to_foreign_) transliterate(record, Side::output);
    if (edits_ && !record.is_print_line()) edit_for_printing(record);
    return sink_.put(record);
  }

 private:
  static bool is_gbcd(const Record& record) {
    return record.media <= Media::bcd_print && record.media != Media::binary_card;
  }

  // The controls of a print line keep their codes.
  void transliterate(Record& record, Side side) {
    const auto name = [&] {
      return *(side == Side::input ? context_.activity.input : output_).foreign_set();
    };
    if (!is_gbcd(record)) {
      if (record.media != Media::binary_card)
        context_.lose(format("{} does not apply to a record that is not in BCD", name()));
      return;
    }
    std::optional<PrintLine> line;
    if (record.is_print_line()) line = read_print_line(record);
    std::string& codes = side == Side::input ? standard_ : foreign_;
    line ? codes = gbcd().encode(line->text) : codes = record.characters;
    if (side == Side::input && !from_foreign_->to_standard(codes))
      context_.lose(format("{} turns a character into a blank", name()));
    if (side == Side::output && !to_foreign_->to_foreign(codes))
      context_.lose(format("{} lacks a character, which keeps its code", name()));
    if (line) {
      bool exact = true;
      line->text = gbcd().decode(codes);
      write_print_line(*line, false, codes, exact);
    }
    record.characters = codes;
  }

  void change_set(Record& record) {
    if (!record.is_ascii() && !is_gbcd(record))
      return context_.lose("ASCII does not apply to a record whose media code is not one of BCD");
    bool exact = true;
    Record changed;
    if (record.is_print_line()) {
      changed = write_print_line(read_print_line(record), to_ascii_, changed_, exact);
    } else if (const std::string text = plain_text(record); to_ascii_) {
      changed = ascii_record(text.empty() ? " " : text, Media::ascii, changed_);
    } else {
      changed_ = gbcd_of_ascii(text, exact);
      changed_.resize(std::max(changed_.size(), bcd_card_words * word_size), gbcd_blank);
      fill_last_word(changed_, gbcd_blank);
      changed = {changed_, Media::bcd_card};
    }
    if (!exact) context_.lose("GBCD lacks a character, such as a small letter, so the nearest is used");
    changed.report = record.report;
    changed.has_media = record.has_media;
    record = changed;
  }

  Record print_record(const PrintLine& line, const Record& like) {
    bool exact = true;
    Record record = write_print_line(line, like.is_ascii(), edited_, exact);
    if (!exact) context_.lose("a control character in a print line becomes a blank");
    record.report = like.report;
    return record;
  }

  void edit_for_printing(Record& record) {
    if (record.media == Media::binary_card) context_.lose("EDITP takes a binary card for characters");
    PrintLine line{plain_text(record), static_cast<int>(output_.number("SLEW").value_or(1))};
    if (page_ == 0 || page_lines_ >= output_.number("EDITP").value_or(standard_page_lines)) {
      const PrintLine heading = page_heading(++page_);
      sink_.put(print_record({"", 1, 0}, record));
      sink_.put(print_record(heading, record));
      page_lines_ = heading.lines;
    }
    page_lines_ += line.lines;
    record = print_record(line, record);
  }

  Context& context_;
  Sink& sink_;
  const Parameters& output_;
  std::optional<Transliteration> from_foreign_;
  std::optional<Transliteration> to_foreign_;
  bool to_ascii_;
  bool to_gbcd_;
  bool edits_;
  uint64_t page_ = 0;
  int64_t page_lines_ = 0;
  std::string standard_;
  std::string foreign_;
  std::string changed_;
  std::string edited_;
};

class Conversion {
 public:
  Conversion(Context& context, Source& source, Sink& sink)
      : context_(context),
        activity_(context.activity),
        counts_(context.counts),
        source_(source),
        sink_(sink),
        editor_(context, sink),
        decompresses_(activity_.input.has("COMDK")),
        to_skip_(activity_.input.number("X").value_or(0)) {}

  void run() {
    try {
      aborting_with(Abort::input_error, [this] {
        convert_files();
        context_.workspace.verify_inputs();
      });
    } catch (const Aborted&) {
      report_abort();
      if (context_.settings.arguments.has("salvage")) finish();
      throw;
    }
    finish();
    source_.finish();
    if (to_skip_ > 0) warn("{} skips more records than there are", activity_.input.place("X"));
    report_counts();
    if (counts_.output == 0 && (counts_.input > 0 || counts_.input_errors > 0 || more_) &&
        context_.settings.buttons.empty())
      fail("{}: no record of the input has reached the output, so that is not kept", activity_.id());
  }

 private:
  template <class Action>
  static auto writing(Action action) {
    return aborting_with(Abort::hardware, action);
  }

  void finish() {
    close_output_file();
    writing([this] { sink_.finish(); });
  }

  void close_output_file() {
    if (std::exchange(output_open_, false)) writing([this] { sink_.close_file(); });
  }

  void convert_files() {
    for (const OutputPlan& plan : activity_.multi.outputs()) make_file(plan, false);
    if (!activity_.multi.outputs().empty()) return;
    const FileRange range = activity_.files.value_or(FileRange());
    for (uint64_t file = range.first; file <= range.last; ++file) {
      if (!make_file({file - range.first + 1, std::nullopt, {{file}}},
                     range.last == FileRange::all && file > range.first))
        return;
    }
    more_ = !activity_.files && source_.has_more();
    if (!more_) return;
    const bool cards = activity_.in.device == Device::reader;
    warn("{}: more follows the first file, and is not converted; {} reaches it", source_.place(),
         context_.settings.identify ? (cards ? "$ MULTI" : "FILES or $ MULTI")
                                    : (cards ? "--multi" : "--files or --multi"));
  }

  // Returns false if the input has ended, and may.
  bool make_file(const OutputPlan& plan, bool may_end) {
    for (const Pass& pass : plan.passes) {
      file_ = pass.input_file;
      if (!source_.open_file(file_)) {
        if (may_end) return false;
        source_.abort_at_end(file_);
      }
      if (!std::exchange(output_open_, true)) {
        editor_.open_file();
        writing([this] { sink_.open_file(); });
      }
      const Counts before = counts_;
      while (!read_file(pass, plan.report)) source_.open_file(file_);
      report_pass(pass, plan.number, before);
    }
    close_output_file();
    return true;
  }

  // Returns false if the operator starts the report again.
  bool read_file(const Pass& pass, std::optional<uint8_t> new_report) {
    sink_.start_report();
    done_ = 0;
    ComdkReader comdk;
    while (const Record* record = source_.next()) {
      const bool compressed =
          decompresses_ && (record->has_media && !activity_.input.has("NMEDIA")
                                ? record->media == Media::binary_card
                                : record->words() >= 24 && card_of(record->characters).is_binary());
      if (!compressed || (pass.report && record->report != *pass.report)) {
        if (!send(*record, pass, new_report)) return false;
        continue;
      }
      for (const std::string& card : expand(comdk, *record)) {
        if (!send({card, Media::bcd_card, record->has_media, record->report}, pass, new_report)) return false;
      }
    }
    if (comdk.inside_deck()) fail("{}: the COMDK deck has no last card", source_.place());
    return true;
  }

  std::vector<std::string> expand(ComdkReader& comdk, const Record& record) {
    ++comdk_cards_;
    try {
      // With CKSUM the reader has tested the card, and the operator has had the choice.
      return comdk.expand(record.characters, !activity_.input.has("CKSUM") && !activity_.input.has("U"));
    } catch (const Error& error) {
      fail("{}: {}", source_.place(), error.what());
    }
  }

  bool send(Record record, const Pass& pass, std::optional<uint8_t> new_report) {
    ++counts_.input;
    ++counts_.ignored;
    if (pass.report && record.report != *pass.report) return true;
    if (to_skip_ > 0) {
      --to_skip_;
      ++done_;
      return true;
    }
    if (pass.report && new_report) record.report = *new_report;
    const Sink::Outcome outcome = writing([&] { return editor_.put(record); });
    ++done_;
    if (outcome == Sink::Outcome::sent) {
      --counts_.ignored;
      ++counts_.output;
    }
    return outcome != Sink::Outcome::restart_report;
  }

  void report_pass(const Pass& pass, uint64_t output_file, const Counts& before) const {
    const uint64_t sent = counts_.output - before.output;
    if (pass.report) {
      print_line(format("FILE #{:06} RPT CODE {:02o} {:06} IGN {:06}", file_, *pass.report, sent,
                        counts_.ignored - before.ignored));
    } else if (activity_.files || !activity_.multi.outputs().empty()) {
      print_line(format("FILE #{:06} TOT {:06} INPUT", file_, counts_.input - before.input));
    }
    if (sent > 0) return;
    print_line(format("NO DATA SENT TO OUTPUT FILE NO. {:04}, CHECK MEDIA CODE", output_file));
    if (counts_.input == before.input) return;
    pass.report ? warn("input file {} has no record to send with report code {:02o}", file_, *pass.report)
                : warn("every record of input file {} was ignored", file_);
  }

  void report_counts() const {
    if (decompresses_) print_line(format("COMDK CARDS {:06}", comdk_cards_));
    print_line(format("INPUT COUNT {:06}", counts_.input));
    print_line(format("OUTPUT COUNT {:06}", counts_.output));
    print_line(format("BLOCKS SKIPPED {:06}", counts_.blocks_skipped));
    print_line(format("IGNORE COUNT {:06}", counts_.ignored));
    context_.losses.warn_about(activity_.in.data ? activity_.in.data->deck_name : activity_.in.paths[0]);
  }

  void report_abort() const {
    print_line(source_.physical_count());
    print_line(format("*TERM {}, REEL {:04}, FILE {:04}, COUNT {:06}", activity_.id(), source_.reel(), file_,
                      done_));
    const std::string_view buffer = activity_.dump ? source_.buffer() : "";
    for (size_t word = 0; word < buffer.size() / word_size; word += 4) {
      const std::string_view row = buffer.substr(word * word_size, 4 * word_size);
      std::string octal;
      for (size_t i = 0; i < row.size() / word_size; ++i) octal += format(" {:012o}", word_at(row, i));
      print_line(format("{:06o} {:52}  {}", word, octal, gbcd().decode(row)));
    }
    report_counts();
  }

  Context& context_;
  const Activity& activity_;
  Counts& counts_;
  Source& source_;
  Sink& sink_;
  Editor editor_;
  bool decompresses_;
  uint64_t to_skip_;
  bool output_open_ = false;
  bool more_ = false;  // Whether files follow the one that is converted by default.
  uint64_t file_ = 1;
  uint64_t done_ = 0;  // The X parameter that would go on from here.
  uint64_t comdk_cards_ = 0;
};

}  // namespace

void convert(Context& context, Source& source, Sink& sink) {
  Conversion(context, source, sink).run();
}

}  // namespace galaxy::workers::bmc
