// The card reader, for $ READ and $ DATA.
#include <algorithm>

#include "base/strings.h"
#include "workers/bmc/blocks.h"
#include "workers/bmc/devices.h"
#include "workers/common/console.h"
#include "workers/common/control_cards.h"

namespace galaxy::workers::bmc {
namespace {

constexpr char unreadable_character = 017;

class CardSource : public Source {
 public:
  explicit CardSource(Context& context)
      : context_(context),
        input_(context.activity.input),
        data_(context.activity.in.data),
        path_(data_ ? data_->path : context.activity.in.paths[0]),
        binary_(input_.has("MBIN")),
        h2000_(input_.has("S2000")),
        strips_(!input_.has("NSTRIP") && !binary_),
        checks_(input_.has("CKSUM")),
        keeps_text_(context.activity.output.has("ASCII") && !input_.foreign_set() && !h2000_ && !binary_),
        most_words_(std::min(input_.number("B").value_or(binary_card_words),
                             input_.number("F").value_or(binary_card_words))) {
    if (const auto take = input_.text("TAKE")) substitute_ = gbcd().encode(*take)[0];
    if (!data_) print_line(format("{} LOAD CARD READER 0 01", context.activity.id()));
  }

  bool open_file(uint64_t number) override {
    if (file_ == 0 || number <= file_) load();
    for (; file_ < number; ++file_) {
      while (file_ > 0 && next_card()) {
      }
      if (at_end_ && file_ > 0) return false;
      in_file_ = true;
    }
    return true;
  }

  const Record* next() override {
    while (next_card()) {
      if (strips_ && switches_ascii()) {
        ++context_.counts.input;
        ++context_.counts.ignored;
        continue;
      }
      const std::string fault = read_card();
      if (!fault.empty() &&
          !context_.accepts_error(format("CARD {:06}", deck_->number()), format("{}, {}", place(), fault)))
        continue;
      if (record_.words() > most_words_) cut_record();
      return &record_;
    }
    return nullptr;
  }

  [[noreturn]] void abort_at_end(uint64_t number) const override {
    abort_with(Abort::input_error, "{} has no file {}", name(), number);
  }
  bool has_more() override {
    try {
      return !at_end_ && deck_->next();
    } catch (const Error&) {
      return true;
    }
  }
  std::string place() const override {
    return format("{}: card {}", name(), cards() + (data_ ? data_->cards_before : 0));
  }
  std::string physical_count() const override { return format("INPUT CARD COUNT {:06}", cards()); }
  std::string_view buffer() const override { return characters_; }

 private:
  void cut_record() {
    bool exact = true;
    std::string storage;
    resized(record_, most_words_, storage, exact);
    if (!exact) context_.losses.note("a card is cut to the length that B or F gives", "card", cards());
    record_.characters = record_.characters.substr(0, most_words_ * word_size);
    record_.last_word_used = 0;
  }

  uint64_t cards() const { return deck_ ? deck_->number() : 0; }
  const std::string& name() const { return data_ ? data_->deck_name : path_; }

  void load() {
    if (deck_ && path_ == "-") fail("standard input cannot be read twice");
    for (;;) {
      deck_.emplace(context_.workspace.read(path_),
                    data_ ? std::optional(media::CardContainer::text) : std::nullopt);
      file_ = 0;
      at_end_ = in_file_ = in_ascii_ = false;
      const auto label = input_.text("*");
      if (!label) return;
      const std::string actual =
          deck_->next() ? to_upper(trim_right(utf8_prefix(deck_->text(media::PunchCode::named("gbcd")), 13)))
                        : "";
      if (actual == "*" + *label) return;
      const std::string message =
          format("*{} LABEL ERR *{}: {} NO: {}", context_.activity.id(), *label, actual, place());
      const Words answer = split_words(
          ask(message + ": LOAD CORRECT DECK, TYPE RD, and its path if that is another",
              context_.settings.identify && !data_ ? format("--unit {}=PATH", context_.activity.in.unit)
                                                   : "the right deck, or the right *name,"));
      if (answer.empty() || to_upper(answer[0]) != "RD") fail("{}", message);
      if (answer.size() > 1) {
        path_ = join(Words(answer.begin() + 1, answer.end()), " ");
        data_.reset();
      }
    }
  }

  bool next_card() {
    if (!in_file_) return false;
    at_end_ = !deck_->next();
    in_file_ = !at_end_ && !(deck_->is_image() && deck_->card(text_code()).end_of_file);
    if (in_file_) line_ = deck_->text(text_code());
    return in_file_;
  }

  const media::PunchCode& text_code() const { return *context_.settings.text_code; }

  bool switches_ascii() {
    if (line_.find('$') == line_.npos || !trim_left(line_).starts_with('$')) return false;
    const Words words = split_words(to_upper(trim_left(line_).substr(1)));
    const std::string verb = in_ascii_ ? "ENX" : "ASCII";
    if (words.empty()) return false;
    if (!line_.starts_with("$ ") || words[0] != verb) {
      if (words.size() == 1 && verb_like(words[0], {verb})) warn_of_near_miss(place(), line_, "$ " + verb);
      return false;
    }
    in_ascii_ = !in_ascii_;
    return true;
  }

  // These three return what is wrong with the card, if anything.
  std::string read_card() {
    const bool is_image = deck_->is_image();
    if (!is_image && (in_ascii_ || keeps_text_)) return read_ascii(line_);
    media::Card card = is_image ? deck_->card(text_code()) : punch_line();
    const bool valid = std::count(card.columns.begin(), card.columns.end(), no_punches) == 0;
    if (valid && (binary_ || card.is_binary())) {
      record_ = {characters_ = card_characters(card), Media::binary_card};
      check_sum();
      return "";
    }
    return in_ascii_ ? read_ascii(media::PunchCode::named("ascii").text(card, U'\ufffd')) : read_bcd(card);
  }

  std::string read_ascii(std::string_view line) {
    std::string text;
    std::string fault;
    for (line = trim_right(line); !line.empty();) {
      const char32_t character = media::take_character(line);
      if (character > '~' && fault.empty())
        fault = format("column {}: {} is not ASCII", text.size() + 1, media::quote_character(character));
      text += character > '~' ? '?' : static_cast<char>(character);
    }
    text.resize(std::max(text.size(), keeps_text_ ? 1 : media::card_columns), ' ');
    record_ = ascii_record(text, Media::ascii, characters_);
    if (!input_.has("B") && !input_.has("F")) most_words_ = SIZE_MAX;
    return fault;
  }

  std::string read_bcd(const media::Card& card) {
    characters_.assign(bcd_card_words * word_size, gbcd_blank);
    std::string fault;
    for (size_t i = 0; i < media::card_columns; ++i) {
      const media::Column column = card.columns[i];
      const auto code = column == no_punches ? std::nullopt : code_of_punches(column, h2000_);
      characters_[i] = code.value_or(substitute_.value_or(unreadable_character));
      if (!code && substitute_)
        context_.losses.note("TAKE replaces a column that is no character", "card", cards());
      if (code || substitute_ || !fault.empty()) continue;
      fault =
          format("column {}: {} no character of {} (TAKEc puts c there)", i + 1,
                 column == no_punches ? "this is" : format("the punches {} are", media::punch_names(column)),
                 h2000_ ? "both HBCD and GBCD" : "GBCD");
    }
    record_ = {characters_, Media::bcd_card};
    return fault;
  }

  media::Card punch_line() {
    context_.code_used = true;
    media::Card card;
    std::string_view rest = line_;
    bool folded = false;
    for (size_t i = 0; i < media::card_columns && !rest.empty(); ++i) {
      const char32_t character = media::take_character(rest);
      const bool small = character >= 'a' && character <= 'z';
      folded = folded || small;
      card.columns[i] = text_code().punches(small ? character - 'a' + 'A' : character).value_or(no_punches);
    }
    if (folded)
      context_.losses.note("small letters become capitals; the output parameter ASCII keeps them", "card",
                           cards());
    if (!trim(rest).empty())
      context_.losses.note("what lies past column 80 is lost; the output parameter ASCII keeps it", "card",
                           cards());
    return card;
  }

  void check_sum() {
    while (checks_ && !checksum_holds(characters_)) {
      const std::string message = format("CKSUM ERROR CARD READER 0 01 SNUMB {}", context_.activity.snumb);
      print_line(message);
      const std::string question =
          format("{}: {}: TO REREAD--BACKSPACE {} AND TYPE B; TO CONTINUE WITH NO FURTHER CKSUMMING--TYPE C",
                 message, place(), input_.has("SBUFF") ? "1 CARD" : "2 CARDS");
      checks_ = context_.answer("CKSUM", question, {"B", "C", "A"}) == "B";
      if (checks_) reread();
    }
  }

  // The operator may have mended the file.
  void reread() {
    if (path_ == "-") return;
    const uint64_t number = cards();
    deck_.emplace(context_.workspace.read(path_), deck_->container());
    while (cards() < number) {
      if (!deck_->next()) fail("{} no longer has card {}", name(), number);
    }
    record_.characters = characters_ = card_characters(deck_->card(text_code()));
  }

  static constexpr media::Column no_punches = 0xffff;

  Context& context_;
  const Parameters& input_;
  std::optional<DeckData> data_;
  std::string path_;
  bool binary_;
  bool h2000_;
  bool strips_;
  bool checks_;
  bool keeps_text_;
  size_t most_words_;
  std::optional<char> substitute_;
  std::optional<media::CardReader> deck_;
  uint64_t file_ = 0;
  bool in_file_ = false;
  bool at_end_ = false;
  bool in_ascii_ = false;
  std::string line_;
  std::string characters_;
  Record record_;
};

}  // namespace

std::unique_ptr<Source> open_card_reader(Context& context) {
  return std::make_unique<CardSource>(context);
}

}  // namespace galaxy::workers::bmc
