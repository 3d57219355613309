#include "workers/bmc/deck.h"

#include <algorithm>

#include "base/strings.h"
#include "media/bcd.h"
#include "workers/bmc/abort.h"
#include "workers/common/control_cards.h"

namespace galaxy::workers::bmc {
namespace {

constexpr size_t most_control_cards = 10000;
constexpr size_t longest_form = 51;

bool is_one_of(std::string_view word, std::string_view names) {
  const Words list = split(names, ' ');
  return std::find(list.begin(), list.end(), word) != list.end();
}

struct Statement {
  std::string name;  // FILES, or what follows the $.
  std::string rest;
  std::string place;
  bool in_columns = false;

  std::string operand() const { return rest.substr(0, rest.find(' ')); }
  void warn_of_stray_operands() const {
    workers::warn_of_stray_operands(place, operand(), rest.substr(operand().size()));
  }
  // Counting from 0. Empty if left out.
  std::string field(size_t position) const {
    const Words fields = split(operand(), ',');
    return position < fields.size() ? fields[position] : "";
  }
};

std::optional<Statement> statement_of(const ControlCard& card, bool in_data) {
  const bool dollar = card.text.starts_with("$ ");
  if (!dollar && (in_data || !to_upper(card.text).starts_with("FILES"))) return std::nullopt;
  // On a card punched in its columns, 73 to 80 are for identification.
  const bool in_columns =
      !dollar || (card.text.starts_with("$      ") && card.text.size() <= media::card_columns);
  const std::string text = in_columns ? card.columns(1, 72) : card.text;
  std::string_view rest = trim(std::string_view(text).substr(dollar ? 1 : 0));
  const std::string name = to_upper(take_while(rest, is_alphanumeric));
  if (in_data && (name.size() < 3 || parse_integer(name) || (!rest.empty() && rest[0] != ' ')))
    return std::nullopt;
  return Statement{name, std::string(trim(rest)), card.place, in_columns};
}

// Which of `verbs` stands in column 8, with its operands in column 16, after something other than a dollar.
std::optional<std::string> verb_without_dollar(std::string_view text, const Words& verbs) {
  if (text.size() < 8 || text.substr(1, 6) != "      " || text[7] == ' ') return std::nullopt;
  const std::string verb = to_upper(trim_right(text.substr(7, 8)));
  if (std::find(verbs.begin(), verbs.end(), verb) == verbs.end()) return std::nullopt;
  if (is_one_of(verb, "ENDJOB ENDCOPY CONVER")) return verb;
  if (text.size() < 16 || text[15] == ' ') return std::nullopt;
  const std::string code = to_upper(text.substr(15, 2));
  return is_one_of(verb, "INPUT OUTPUT MULTI") || code == "IN" || code == "OT" ? std::optional(verb)
                                                                               : std::nullopt;
}

// For a card that is taken as data: which of `verbs` it would be, with its dollar in column 1 and a blank
// after.
std::optional<std::string> nearly_statement(std::string_view text, const Words& verbs) {
  if (!trim_left(text).starts_with('$')) return verb_without_dollar(text, verbs);
  text = trim_left(text);
  text = trim_left(text.substr(1));
  return verb_like(take_while(text, is_alphanumeric), verbs);
}

Device device_of(std::string_view kind) {
  if (kind == "READ" || kind == "DATA") return Device::reader;
  if (kind == "PUNCH") return Device::punch;
  if (kind == "PRINT") return Device::printer;
  if (kind == "SYSOUT" || kind == "REMOTE") return Device::sysout;
  if (is_one_of(kind, "TAPE TAPE7 TAPE9")) return Device::tape;
  return is_one_of(kind, "FILE PRMFL 167PK 170PK 180PK 181PK 190PK 191PK 310PK 400PK") ? Device::disk
                                                                                       : Device::none;
}

FileCard file_card_of(const Statement& card, Activity& activity) {
  FileCard file{device_of(card.name), card.name, card.place};
  if (card.name == "PRMFL") {
    file.name = card.field(3);
    if (file.name.empty())
      abort_with(Abort::device, "{}: $ PRMFL needs a file string as its fourth field", card.place);
  } else if (card.name != "DATA" && file.device != Device::sysout) {
    // The designator ends in a letter for what becomes of the file: S or C to keep it for a later activity.
    file.logical_unit = to_upper(card.field(1));
    if (file.logical_unit.size() > 1 && is_letter(file.logical_unit.back())) {
      file.saved = file.logical_unit.back() == 'S' || file.logical_unit.back() == 'C';
      file.logical_unit.pop_back();
    }
  }
  if (file.device == Device::tape || card.name.ends_with("PK")) file.serial = to_upper(card.field(3));
  if (card.name.ends_with("PK")) file.name = card.field(4);
  if (file.device != Device::tape) return file;
  if (card.field(2).size() > 1)
    warn("{}: the third field, '{}', has no effect; the serial number is the fourth", card.place,
         card.field(2));
  file.name = card.field(5);
  file.reel_sequence = card.field(4).empty() ? 1 : parse_integer(card.field(4)).value_or(0);
  if (file.reel_sequence < 1 || file.reel_sequence > 9999)
    abort_with(Abort::device, "{}: '{}' is no reel sequence number", card.place, card.field(4));
  if (!card.field(7).empty()) activity.without_effect.push_back("THE DENSITY " + card.field(7));
  return file;
}

class DeckReader {
 public:
  DeckReader(media::CardReader& deck, const DataStore& store) : deck_(deck), store_(store) {}

  std::vector<Activity> read() {
    const media::PunchCode& code = media::PunchCode::named("gbcd");
    while (deck_.next()) {
      const ControlCard card = control_card(deck_, code);
      const auto statement = statement_of(card, data_ != Data::none);
      if (is_data(statement, card)) {
        check_data(card);
        store_(data_line(code));
      } else if (statement) {
        if (++control_cards_ > most_control_cards)
          card.reject(1, format("a deck has at most {} control cards", most_control_cards));
        take(*statement, card);
      } else if (!card.text.empty() && !card.text.starts_with("***EOF")) {
        card.reject(
            1,
            "this is no control card, which starts with $ and a blank, and no $ DATA card comes before it");
      }
    }
    if (activities_.empty()) fail("{} has no $ CONVER card", deck_.name());
    if (data_ == Data::plain || data_ == Data::copy)
      fail("{} ends inside its $ DATA file, with no $ {}", deck_.name(),
           data_ == Data::copy ? "ENDCOPY" : "ENDJOB");
    if (!ended_) warn("{} has no $ ENDJOB card", deck_.name());
    if (snumb_.empty() || !identified_)
      warn("{} has no $ {} card", deck_.name(), snumb_.empty() ? "SNUMB" : "IDENT");
    return std::move(activities_);
  }

 private:
  enum class Data { none, plain, copy, after_job };

  bool is_data(const std::optional<Statement>& statement, const ControlCard& card) {
    if (ended_ && data_ == Data::none && !card.text.empty() && !card.text.starts_with("***EOF")) {
      const auto reader = std::find_if(activities_.begin(), activities_.end(),
                                       [](const Activity& a) { return a.in.kind == "READ"; });
      if (reader == activities_.end())
        card.reject(1, "a card follows $ ENDJOB, and no $ READ is there to read it");
      reader->in.data = DeckData{store_(std::nullopt), deck_.name(), deck_.number() - 1};
      data_ = Data::after_job;
    }
    if (data_ == Data::none) return false;
    if (!statement || data_ == Data::after_job || is_one_of(statement->name, "ASCII ENX")) return true;
    if (data_ == Data::copy && statement->name != "ENDCOPY") return true;
    data_ = Data::none;
    return false;
  }

  void check_data(const ControlCard& card) const {
    static const Words ends =
        split("ENDJOB CONVER INPUT OUTPUT MULTI TAPE FILE PRINT PUNCH SYSOUT REMOTE", ' ');
    static const Words end_of_copy = {"ENDCOPY"};
    if (data_ == Data::after_job) return;
    if (const auto verb = nearly_statement(card.text, data_ == Data::copy ? end_of_copy : ends))
      warn_of_near_miss(card.place, card.text, "$ " + *verb);
  }

  std::string data_line(const media::PunchCode& code) {
    if (!deck_.is_image()) return deck_.text(code);
    const media::Card card = deck_.card(code);
    return card.end_of_file ? "~" : media::raw_line(card);
  }

  void take(const Statement& card, const ControlCard& punched) {
    if (card.in_columns && !is_one_of(card.name, "COMMENT IDENT")) punched.warn_if_cut_at(72);
    if (device_of(card.name) != Device::none || is_one_of(card.name, "CONVER MULTI SNUMB"))
      card.warn_of_stray_operands();
    if (card.name == "CONVER") return start_activity(card, punched.text);
    (activities_.empty() ? opening_ : activities_.back().listing).push_back(punched.text);
    if (card.name == "SNUMB") {
      snumb_ = to_upper(card.field(0));
      if (!activities_.empty() || snumb_.empty() ||
          snumb_.find_first_not_of(media::gbcd_glyphs) != snumb_.npos || snumb_.size() > 20) {
        fail("{}: $ SNUMB comes first, with the job's name in up to 20 characters", card.place);
      }
    } else if (card.name == "IDENT") {
      identified_ = true;
    } else if (card.name == "ENDJOB") {
      ended_ = true;
    } else if (card.name == "ETC") {
      abort_with(Abort::parameter, "{}: $ ETC cannot continue BMC's cards; use another card of the same kind",
                 card.place);
    } else if (device_of(card.name) != Device::none ||
               is_one_of(card.name, "LIMITS INPUT OUTPUT MULTI FILES FORM")) {
      if (activities_.empty()) fail("{}: $ CONVER must come before {}", card.place, card.name);
      add_to_activity(card, activities_.back());
    } else if (!is_one_of(card.name, "COMMENT ENDCOPY")) {
      fail("{}: $ {} is not part of BMC, and $ CONVER is the only activity that runs here{}", card.place,
           card.name,
           suggestion(card.name, split("CONVER INPUT OUTPUT MULTI LIMITS ENDJOB SYSOUT PRINT PUNCH", ' ')));
    }
  }

  void start_activity(const Statement& card, const std::string& text) {
    Activity& activity = activities_.emplace_back(Activity{
        snumb_.empty() ? "00000" : snumb_, activities_.size() + 1, card.place, std::exchange(opening_, {})});
    activity.listing.push_back(text);
    for (const std::string& option : card.rest.empty() ? Words() : split(to_upper(card.operand()), ',')) {
      if (!is_one_of(option, "DUMP NDUMP SPIN NSPIN JREST NJREST REST NREST"))
        abort_with(Abort::parameter, "{}: '{}' is not an option of $ CONVER", card.place, option);
      if (option.ends_with("DUMP")) activity.dump = option == "DUMP";
      if (is_one_of(option, "SPIN JREST REST")) activity.without_effect.push_back(option);
    }
  }

  void add_to_activity(const Statement& card, Activity& activity) {
    if (device_of(card.name) != Device::none) return add_file(card, activity);
    if (card.name == "LIMITS") {
      if (to_upper(card.operand()).find_first_not_of("0123456789,K-") != std::string::npos)
        fail("{}: $ LIMITS takes numbers, not '{}'", card.place, card.operand());
      activity.without_effect.emplace_back("$ LIMITS");
    } else if (activity.in.data) {
      warn("{}: BMC does not see {} after the $ DATA file; put it before", card.place, card.name);
    } else if (card.name == "INPUT" || card.name == "OUTPUT") {
      (card.name == "INPUT" ? activity.input : activity.output).add(card.rest, card.place);
    } else if (card.name == "MULTI") {
      activity.multi.add(card.operand(), card.place);
    } else if (card.name == "FILES") {
      if (activity.files) warn("{}: this FILES card replaces the one before", card.place);
      activity.files = parse_files(card.rest, card.place);
    } else {
      if (activity.form || card.rest.empty() || card.rest.size() > longest_form) {
        abort_with(Abort::parameter, "{}: an activity takes one $ FORM card, with 1 to {} characters",
                   card.place, longest_form);
      }
      activity.form = card.rest;
    }
  }

  void add_file(const Statement& card, Activity& activity) {
    const std::string code = to_upper(card.field(0));
    if (code != "IN" && code != "OT")
      abort_with(Abort::device, "{}: BMC's file codes are IN and OT, not '{}'", card.place, code);
    FileCard& file = code == "IN" ? activity.in : activity.out;
    if (file.device != Device::none)
      abort_with(Abort::device, "{}: the activity has an {} file already", card.place, code);
    file = file_card_of(card, activity);
    if (card.name != "DATA") return;
    file.data = DeckData{store_(std::nullopt), deck_.name(), deck_.number()};
    data_ = Data::plain;
    const Words options = split(to_upper(card.operand()), ',');
    for (size_t i = 1; i < options.size(); ++i) {
      if (options[i] == "COPY") {
        data_ = Data::copy;
      } else if (!options[i].empty() && options[i] != "NCKSUM") {
        activity.input.add(options[i], card.place);
      }
    }
  }

  media::CardReader& deck_;
  const DataStore& store_;
  std::vector<Activity> activities_;
  Words opening_;
  std::string snumb_;
  bool identified_ = false;
  bool ended_ = false;
  Data data_ = Data::none;
  size_t control_cards_ = 0;
};

void check_selection(const Activity& activity) {
  const Parameters& input = activity.input;
  const auto& outputs = activity.multi.outputs();
  size_t passes = activity.files ? activity.files->last - activity.files->first + 1 : 0;
  for (const OutputPlan& plan : outputs) {
    passes += plan.passes.size();
    const bool by_report = std::any_of(plan.passes.begin(), plan.passes.end(),
                                       [](const Pass& pass) { return pass.report.has_value(); });
    if (by_report && (input.has("F") || input.has("MIXL") || input.has("MBCD")))
      abort_with(Abort::multi, "{}: fixed and mixed records have no report codes for $ MULTI",
                 activity.place);
    if (plan.report && !by_report)
      warn("{}: output file {} keeps its report codes, as $ MULTI names none of the input's", activity.place,
           plan.number);
  }
  if (activity.files && !outputs.empty())
    abort_with(Abort::multi, "{}: FILES cannot be combined with $ MULTI", activity.place);
  if (activity.files && activity.in.device == Device::reader)
    abort_with(Abort::device, "{}: FILES does not apply to the card reader", activity.place);
  if (activity.files && (input.foreign_set() || activity.output.foreign_set()))
    abort_with(Abort::transliteration, "{}: FILES cannot be combined with transliteration", activity.place);
  if (input.pages().empty()) return;
  const std::string place = input.place(input.has("P") ? "P" : "Q");
  if (activity.out.device < Device::printer)
    abort_with(Abort::parameter, "{} needs a printer as the output", place);
  if (passes > 1) abort_with(Abort::parameter, "{} applies to a single file or report", place);
}

}  // namespace

void Activity::check_devices() const {
  for (const auto& [file, code] : {std::pair{&in, "IN"}, {&out, "OT"}}) {
    if (file->device == Device::none)
      abort_with(Abort::device, "{}: the activity has no file card for {}", place, code);
    if (file == &in ? file->device > Device::disk : file->device == Device::reader) {
      abort_with(Abort::device, "{}: $ {} cannot be the {} file", file->place, file->kind, code);
    }
  }
}

void Activity::check() const {
  if (form && out.device != Device::printer && out.device != Device::punch)
    abort_with(Abort::device, "{}: $ FORM needs $ PRINT or $ PUNCH", out.place);
  input.check(in.device);
  output.check(out.device);
  if ((input.foreign_set() || input.has("S2000")) && output.foreign_set()) {
    abort_with(Abort::transliteration, "{}: the input is transliterated already",
               output.place(*output.foreign_set()));
  }
  for (const auto& [file, parameters] : {std::pair{&in, &input}, {&out, &output}}) {
    if (file->kind == "TAPE7" && parameters->has("ASA9"))
      abort_with(Abort::parameter, "{} needs a 9-track tape", parameters->place("ASA9"));
  }
  check_selection(*this);
}

FileRange parse_files(std::string_view operand, const std::string& place) {
  Words numbers = split_words(operand);
  if (numbers.size() == 1 && numbers[0].size() > 6) numbers = {numbers[0].substr(0, 6), numbers[0].substr(6)};
  const int64_t last = numbers.empty() ? 0 : parse_integer(numbers[0]).value_or(0);
  const int64_t first = numbers.size() < 2 ? 1 : parse_integer(numbers[1]).value_or(0);
  if (first < 1 || last < first || last > static_cast<int64_t>(FileRange::all) || numbers.size() > 2) {
    abort_with(Abort::parameter, "{}: FILES takes the last file's number, and then the first's, not '{}'",
               place, operand);
  }
  return {static_cast<uint64_t>(first), static_cast<uint64_t>(last)};
}

std::vector<Activity> read_deck(media::CardReader& deck, const DataStore& store) {
  return DeckReader(deck, store).read();
}

}  // namespace galaxy::workers::bmc
