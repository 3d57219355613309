// The printer, as a text file with line feeds, form feeds, and carriage returns to overprint.
#include <algorithm>
#include <deque>

#include "base/strings.h"
#include "media/cards.h"
#include "workers/bmc/devices.h"
#include "workers/bmc/print_line.h"
#include "workers/common/console.h"

namespace galaxy::workers::bmc {
namespace {

constexpr size_t printer_width = 160;
constexpr size_t longest_page = 100;  // Records, for the P parameter and the BACKSPACE T.O.P. button.
constexpr size_t remembered_lines = 2000;

class Paper {
 public:
  explicit Paper(media::ByteWriter& output) : output_(output) {}

  void print(const PrintLine& line) {
    if (line.slews_to_top() && line.text.empty() && at_top_) return;
    output_.write(line.text);
    if (line.slews_to_top()) {
      output_.write(line.text.empty() ? "\f" : "\n\f");
    } else if (line.lines == 0) {
      if (!line.text.empty()) output_.put('\r');
    } else {
      output_.write(std::string(line.lines, '\n'));
    }
    at_top_ = line.slews_to_top() || (at_top_ && line.lines == 0 && line.text.empty());
  }
  void print_gbcd(std::string_view characters) {
    characters = gbcd().without_trailing_blanks(characters);
    char* start = output_.reserve(characters.size() + 1);
    uint64_t unknown = 0;
    *gbcd().decode(characters, start, unknown) = '\n';
    output_.advance(characters.size() + 1);
    at_top_ = false;
  }
  void new_page() { print({"", 1, 0}); }

 private:
  media::ByteWriter& output_;
  bool at_top_ = true;
};

// The P and Q parameters.
class PageFilter {
 public:
  explicit PageFilter(const Parameters& input) : by_number_(input.has("Q")) {
    for (const PageRange& range : input.pages()) {
      if (!ranges_.empty() && range.first <= ranges_.back().last) {
        warn("the page ranges are out of sequence, so those from page {} on are not printed", range.first);
        break;
      }
      ranges_.push_back(range);
    }
  }

  bool is_active() const { return !ranges_.empty(); }

  void warn_of_missing_pages() const {
    for (const PageRange& range : ranges_) {
      if (range.first > highest_)
        warn("page {} is not printed: the report ends with page {}", range.first, highest_);
    }
  }

  // `own_page` is the page that BMC has given to an unedited record.
  bool passes(const Record& record, const PrintLine& line, std::optional<int64_t> own_page) {
    if (own_page || by_number_) page_ = own_page ? *own_page : page_number_of(record, line).value_or(page_);
    highest_ = std::max(highest_, page_);
    const bool wanted = std::any_of(ranges_.begin(), ranges_.end(), [this](const PageRange& range) {
      return page_ >= range.first && page_ <= range.last;
    });
    if (own_page || by_number_) return wanted;
    since_top_ = line.slews_to_top() ? 0 : since_top_ + 1;
    if (since_top_ > longest_page)
      abort_with(Abort::input_error, "the P parameter finds no top-of-page slew in more than {} records",
                 longest_page);
    if (line.slews_to_top()) ++page_;
    return wanted;
  }

 private:
  bool by_number_;
  std::vector<PageRange> ranges_;
  int64_t page_ = 0;
  int64_t highest_ = 0;
  size_t since_top_ = 0;
};

class Printer : public Sink {
 public:
  Printer(Context& context, Output& output)
      : context_(context),
        activity_(context.activity),
        paper_(output.bytes()),
        pages_(activity_.input),
        buttons_(context.settings.buttons),
        slew_(static_cast<int>(activity_.output.number("SLEW").value_or(1))),
        width_(activity_.output.number("F").value_or(0) * word_size),
        is_text_(activity_.out.device == Device::text),
        edits_all_(activity_.input.has("NMEDIA")),
        edits_none_(activity_.input.has("NMEDIA/NEPRT")),
        plain_(is_text_ && !pages_.is_active() && buttons_.empty() && slew_ == 1 && width_ == 0),
        identifies_(context.settings.identify && activity_.out.device == Device::printer &&
                    !activity_.output.has("NOID")) {
    if (identifies_) print_banner(false);
  }

  void open_file() override {
    if (!is_text_) paper_.new_page();
    page_lines_ = 0;
  }

  void start_report() override {
    skipping_ = Skip::nothing;
    history_.clear();
  }

  Outcome put(const Record& record) override {
    const bool edited = edits_none_ || (record.is_print_line() && !edits_all_);
    if (!edited && !takes_unedited(record)) {
      context_.lose("a record is ignored, as its media code is not for this printer; NMEDIA takes any");
      return Outcome::ignored;
    }
    if (plain_ && !edited && !record.is_ascii() && record.media != Media::binary_card) {
      paper_.print_gbcd(record.characters);
      return Outcome::sent;
    }
    const bool new_page = !edited && !is_text_ && page_lines_ >= standard_page_lines;
    if (!edited && page_lines_ >= standard_page_lines) {
      page_lines_ = 0;
      ++own_page_;
    }
    if (!edited) page_lines_ += slew_;
    PrintLine line = edited ? read_print_line(record) : edit(record);
    if (pages_.is_active()) {
      const bool was_passing = std::exchange(
          passing_, pages_.passes(record, line, edited ? std::nullopt : std::optional(own_page_)));
      if (!passing_) return Outcome::ignored;
      if (!was_passing) paper_.new_page();
    }
    if (new_page) emit({"", 1, 0});
    if (!buttons_.empty() && press_buttons()) return Outcome::restart_report;
    if (skipping_ != Skip::nothing) {
      if (skipping_ == Skip::page && line.slews_to_top() && --pages_to_skip_ == 0) skipping_ = Skip::nothing;
      return Outcome::ignored;
    }
    fit(line);
    emit(line);
    return Outcome::sent;
  }

  void finish() override {
    pages_.warn_of_missing_pages();
    if (identifies_) print_banner(true);
    if (!buttons_.empty())
      warn("--button {} is never pressed: the report has {}", buttons_.begin()->first,
           counted(lines_, "line"));
  }

 private:
  enum class Skip { nothing, page, report };

  bool takes_unedited(const Record& record) const {
    if (!record.has_media || edits_all_ || activity_.in.device == Device::reader) return true;
    if (activity_.out.device == Device::printer) return false;
    return record.media == Media::bcd_card || record.media == Media::ascii ||
           (is_text_ && record.media <= Media::binary_card);
  }

  PrintLine edit(Record record) const {
    if (record.media != Media::binary_card || edits_all_) return {plain_text(record), slew_};
    if (is_text_) return {media::raw_line(card_of(record.characters)), slew_};
    context_.lose("a binary card is printed as the characters of its first 14 words");
    record.characters = record.characters.substr(0, bcd_card_words * word_size);
    return {plain_text(record), slew_};
  }

  void fit(PrintLine& line) {
    if (line.channel > 0) context_.lose("a skip to a channel other than the top of the page is one line");
    const size_t width = width_ > 0 ? width_ : edits_all_ && !is_text_ ? printer_width : SIZE_MAX;
    if (line.text.size() > width) {
      context_.lose("a line is cut to the printer's width");
      line.text.resize(width);
    }
    if (line.text.size() > printer_width && !is_text_ && !std::exchange(told_too_long_, true)) {
      print_line(format("{} PR 0 01 NEEDS ATTENTION LINE TOO LONG", activity_.id()));
    }
  }

  void emit(const PrintLine& line) {
    paper_.print(line);
    if (buttons_.empty()) return;
    history_.push_back(line);
    if (history_.size() > remembered_lines) history_.pop_front();
    // BMC's own page breaks end a skip too.
    if (line.slews_to_top() && skipping_ == Skip::page && --pages_to_skip_ == 0) skipping_ = Skip::nothing;
  }

  // Returns whether the report starts again.
  bool press_buttons() {
    ++lines_;
    size_t back_to = history_.size();
    bool restart = false;
    while (!buttons_.empty() && buttons_.begin()->first <= lines_) {
      Button button = buttons_.extract(buttons_.begin()).mapped();
      if (button == Button::halt) {
        Words choices = split(names_of(button), ' ');
        choices.back() = "normal";
        const std::string answer =
            ask_choice(format("{} PR 0 01 NEEDS ATTENTION: line {}", activity_.id(), lines_), choices,
                       "--button LINE=NAME");
        if (answer == "normal") continue;
        button = static_cast<Button>(position_of(names_of(button), answer));
        buttons_.emplace(lines_ + (button == Button::print_one_line ? 1 : 0), Button::halt);
      }
      restart = restart || button == Button::rewind;
      press(button, back_to);
    }
    for (size_t i = back_to; i < history_.size() && !restart; ++i) {
      paper_.print(history_[i]);
      ++context_.counts.input;
      ++context_.counts.output;
    }
    return restart;
  }

  void press(Button button, size_t& back_to) {
    constexpr std::string_view messages[] = {"",
                                             "OPERATOR KILLED THIS REPORT",
                                             "FORWARD SPACE TO TOP OF PAGE",
                                             "INVALID LINE",
                                             "OPERATOR RESTARTED THIS REPORT",
                                             "BACKSPACE",
                                             "BACKSPACE TO TOP OF PAGE"};
    if (button == Button::print_one_line) return;
    const std::string message(messages[static_cast<size_t>(button)]);
    print_line(message);
    paper_.print({message});
    if (button != Button::invalid_line && button != Button::backspace) paper_.new_page();
    if (button == Button::forward_space) skipping_ = Skip::report;
    if (button == Button::forward_top && skipping_ != Skip::report) {
      pages_to_skip_ = skipping_ == Skip::page ? pages_to_skip_ + 1 : 1;
      skipping_ = Skip::page;
    }
    if (button == Button::rewind) {
      pages_ = PageFilter(activity_.input);
      page_lines_ = 0;
      own_page_ = 1;
    }
    if (button != Button::backspace && button != Button::backspace_top) return;
    const size_t from = back_to;
    if (back_to > 0) --back_to;
    while (button == Button::backspace_top && back_to > 0 && !history_[back_to - 1].slews_to_top()) --back_to;
    if (from - back_to > longest_page)
      abort_with(Abort::input_error, "BACKSPACE TO TOP OF PAGE finds no top-of-page slew within {} records",
                 longest_page);
  }

  void print_banner(bool trailer) {
    paper_.new_page();
    paper_.print({activity_.id(), 2});
    const std::string unit = activity_.snumb + "-";
    for (std::string line = unit; line.size() <= 120; line += unit)
      paper_.print({trailer ? line + activity_.id().substr(unit.size()) : line});
    paper_.new_page();
  }

  Context& context_;
  const Activity& activity_;
  Paper paper_;
  PageFilter pages_;
  std::multimap<uint64_t, Button> buttons_;
  int slew_;
  size_t width_;
  bool is_text_;
  bool edits_all_;
  bool edits_none_;
  bool plain_;  // Lines of BCD need no more than their glyphs.
  bool identifies_;
  bool passing_ = false;
  bool told_too_long_ = false;
  int page_lines_ = 0;
  int64_t own_page_ = 1;
  uint64_t lines_ = 0;
  Skip skipping_ = Skip::nothing;
  int pages_to_skip_ = 0;
  std::deque<PrintLine> history_;
};

}  // namespace

std::unique_ptr<Sink> open_printer(Context& context, Output& output) {
  return std::make_unique<Printer>(context, output);
}

}  // namespace galaxy::workers::bmc
