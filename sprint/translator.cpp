#include "sprint/translator.h"

#include <sys/utsname.h>

#include <algorithm>

#include "base/program.h"
#include "base/strings.h"
#include "media/compressed_stream.h"
#include "protocol/deck_receipt.h"
#include "protocol/limits.h"
#include "sprint/deck_recognition.h"
#include "sprint/job_builder.h"
#include "sprint/job_card.h"

namespace galaxy {
namespace {

constexpr size_t longest_control_card = 4096;

Words card_names(const ReadingConfig& config) {
  Words names = split_words(standard_card_names);
  for (const LanguageConfig& language : config.languages) names.push_back(language.name);
  return names;
}

class Translator {
 public:
  Translator(std::string_view deck, const DeckSettings& settings, const std::function<void(DeckJob)>& take)
      : deck_(deck), settings_(settings), take_(take), names_(card_names(settings.config)) {}

  void run() {
    try {
      if (media::recognise_compression(deck_))
        deck_ = unpacked_ = media::unpacked(std::string(deck_), settings_.name, largest_deck);
      cards_.emplace(deck_, settings_.name);
      while (!whole_deck_taken_ && cards_->next()) read_card();
    } catch (const Error& error) {
      if (taking_) throw;
      if (!job_) begin_job();
      job_->complain(card_number() + 1, format("?SPTRDE Error reading the deck: {}", error.what()));
    }
    if (jobs_ == 0 && !job_) {
      begin_job();
      job_->complain(1, "?SPTJCM $JOB card missing: the deck is empty");
    }
    if (job_) end_job(false);
  }

 private:
  uint64_t card_number() const { return cards_ ? cards_->number() : 0; }
  bool aborted() const { return job_->fatal_problem() != nullptr; }

  std::string serial() {
    std::string letters;
    for (int64_t rest = ++serials_; rest > 0; rest = (rest - 1) / 26)
      letters.insert(0, 1, static_cast<char>('A' + (rest - 1) % 26));
    return format("{:03}{}", settings_.number, letters);
  }

  // The full name of the control card just read, "?" for an unknown one, or nothing for any other card.
  std::string recognise() const {
    if (!is_control_card(cards_->text())) return {};
    const std::string name = card_name(cards_->text());
    const Words meant = expansions(name, names_);
    std::string full = meant.size() == 1 ? meant[0] : "?";
    if (!builder_ || !builder_->takes_dollars()) return full;
    const bool ends_file = full == "SEQUENCE" || full == "JOB" || full == "EOD" || full == "EOJ";
    return ends_file && name.size() >= 3 ? full : "";
  }

  void read_card() {
    if (cards_->is_end_of_file()) {
      if (job_) end_job(true);
      return;
    }
    const bool image = job_ && !aborted() && builder_->takes_images();
    const std::string name = image ? "" : recognise();
    const bool continues_password = std::exchange(password_goes_on_, false) && (name.empty() || name == "?");
    if (job_ && (name == "SEQUENCE" || (name == "JOB" && previous_ != "SEQUENCE"))) end_job(false);
    if (!job_ && !start_job(name)) return;

    if (++job_->cards == most_cards_in_job + 1) {
      job_->complain(card_number(),
                     format("?SPTTMC Too many cards: a job has at most {}", most_cards_in_job));
    }
    if (settings_.before_card && !aborted()) settings_.before_card(*job_, card_number());
    if (aborted()) {
      previous_ = name;
    } else if (continues_password) {
      continue_password();
    } else if (image) {
      builder_->copy_image(*cards_);
    } else if (check_punches()) {
      name.empty() ? builder_->copy(*cards_) : read_control_card(name);
      if (builder_->control_size() > largest_job_file) {
        job_->complain(card_number(), format("?SPTTMC Too many cards: the control file passes {}",
                                             format_size(largest_job_file)));
      }
    }
    if (name == "EOJ") end_job(true);
  }

  // Returns false for a card between jobs that starts none.
  bool start_job(const std::string& name) {
    const std::string_view text = trim(cards_->statement());
    if (text.empty() || text.starts_with('!') || text.starts_with("$!") || name == "EOJ" || name == "EOD")
      return false;
    begin_job();
    if (name == "JOB" || name == "SEQUENCE") return true;
    if (const std::string_view worker = worker_for(cards_->text()); jobs_ == 0 && !worker.empty()) {
      run_worker(worker);
      return false;
    }
    job_->complain(card_number(), format("?SPTJCM $JOB card missing before card #{}", card_number()));
    return true;
  }

  void begin_job() {
    job_.emplace(DeckJob{.card = default_job_card(settings_.config.decks), .first_card = card_number()});
    job_->card.name = "JB" + serial();
    builder_.emplace(*job_, settings_.config, [this] { return serial(); });
    previous_.clear();
    utsname system{};
    uname(&system);
    job_->note("STDAT",
               format("{}  {}  SPRINT version {}  {}: {}", format_time(settings_.input_time, "%d-%b-%y"),
                      system.nodename, galaxy_version(), settings_.reader, settings_.name));
    if (cards_ && cards_->container() >= media::CardContainer::ebcdic)
      job_->note("STMSG", format("The deck is read as {} records, by its content",
                                 to_upper(name_of(cards_->container()))));
  }

  void end_job(bool by_card) {
    if (previous_ == "SEQUENCE" && !aborted())
      job_->complain(card_number(), "?SPTJCM $JOB card missing after $SEQUENCE");
    builder_->finish();
    if (!by_card && !aborted())
      job_->complain(card_number(), "%SPTNEF No end-of-file card found - EOF assumed");
    if (aborted()) job_->files.clear();
    hand_over();
  }

  void hand_over() {
    builder_.reset();
    ++jobs_;
    taking_ = true;
    take_(*std::exchange(job_, std::nullopt));
    taking_ = false;
  }

  // Another maker's deck goes whole to its worker, whose console halts reach the operator.
  void run_worker(std::string_view worker) {
    job_->note("STCRD", cards_->text());
    while (cards_->next()) continue;
    const std::string file = format("WK{}.CRD", serial());
    job_->cards = static_cast<int64_t>(card_number());
    job_->card.name = to_upper(worker) + job_->card.name.substr(2);
    job_->card.restart = false;
    job_->files.push_back({.name = file, .private_name = file, .content = std::string(deck_)});
    job_->note("STMSG",
               format("{} Created - {} read for {}", file, counted(job_->cards, "Card"), to_upper(worker)));
    job_->control = format("@OPERATOR $\n@galaxy {0} --cards {1} --library {2}\n%FIN::\n", worker,
                           private_path(file), shell_quote(settings_.config.tape_library));
    whole_deck_taken_ = true;
    hand_over();
  }

  // Returns whether the card is to be used.
  bool check_punches() {
    const int errors = cards_->is_binary() ? 1 : cards_->hollerith_errors();
    if (errors == 0) return true;
    job_->complain(card_number(),
                   cards_->is_binary()
                       ? format("%SPTIBC Illegal binary card - card #{}", card_number())
                       : format("%SPTHOL {} in card #{}", counted(errors, "Hollerith error"), card_number()));
    job_->hollerith_errors += errors;
    if (job_->hollerith_errors > job_->card.hollerith_limit)
      job_->complain(card_number(), "?SPTTMH Too many Hollerith errors");
    return !aborted() && !cards_->is_binary();
  }

  void read_control_card(const std::string& name) {
    const uint64_t number = card_number();
    const std::string before = std::exchange(previous_, name);
    if (name != "MODE") builder_->close_file();
    if (name == "PASSWORD") return read_password(before == "JOB");
    if (name == "?") return refuse_card();
    if (before == "SEQUENCE" && name != "JOB")
      return job_->complain(number, "?SPTJCM $JOB card missing after $SEQUENCE");

    const std::string operands = read_operands(name);
    if (aborted()) return;
    CardScanner scanner(operands, name, number, *job_);
    if (name == "SEQUENCE") {
      const std::string_view digits = trim(operands);
      job_->card.sequence = scanner.number(
          {name, digits.empty() ? std::nullopt : std::optional<std::string>(digits)}, 1, 1'000'000'000);
    } else if (name == "JOB") {
      read_job_card(scanner, settings_.config.decks, settings_.input_time, job_->card);
    } else if (name == "EOJ") {
      scanner.switches("");
    } else {
      builder_->obey(name, operands, number, *cards_);
    }
  }

  // Only its name is shown, since it may be a misspelt $PASSWORD.
  void refuse_card() {
    std::string name = card_name(cards_->text()).substr(0, 20);
    if (name.starts_with("PASSWORD")) name = "PASSWORD...";
    const Words meant = expansions(name, names_);
    job_->complain(card_number(), format("?SPTICC Illegal control card ${} - card #{}{}", name, card_number(),
                                         meant.empty() ? suggestion(name, names_)
                                                       : "; it could be $" + join(meant, " or $")));
  }

  void read_password(bool in_place) {
    const std::string_view rest = cards_->statement().substr(1 + card_name(cards_->statement()).size());
    password_goes_on_ = is_continued(rest);
    takes_password_ = in_place && settings_.wants_passwords;
    const std::string warning = "%SPTEPF Extraneous password card found - ignored";
    if (!in_place) return job_->complain(card_number(), warning);
    if (!settings_.wants_passwords) return job_->note("STERR", warning);
    job_->password = rest.substr(rest.empty() ? 0 : 1);
  }

  // A password may itself end in a hyphen, so that goes only once the next card proves to be no control card.
  void continue_password() {
    password_goes_on_ = is_continued(cards_->text());
    if (!takes_password_) return;
    std::string& password = *job_->password;
    if (!password.ends_with('-')) password = std::string(without_comment(password, Quoting::none));
    if (!password.empty()) password.pop_back();
    password += cards_->statement();
  }

  // Logs the card and its continuations, and joins what follows the name.
  std::string read_operands(const std::string& name) {
    const Quoting quoting = name == "MESSAGE"         ? Quoting::none
                            : name.ends_with("ERROR") ? Quoting::shell
                                                      : Quoting::card;
    std::string operands;
    for (size_t start = 1 + card_name(cards_->statement()).size();; start = 0) {
      if (start == 0 && may_hold_password(cards_->text()) && cards_->text().starts_with('$')) break;
      job_->note("STCRD", utf8_prefix(cards_->text(), longest_control_card));
      operands += without_comment(cards_->statement().substr(start), quoting);
      if (operands.size() > longest_control_card) {
        job_->complain(card_number(),
                       format("?SPTICC Illegal control card ${} - card #{}: it is longer than {} characters",
                              name, card_number(), longest_control_card));
        return {};
      }
      if (!operands.ends_with('-') || name == "EOJ") return operands;
      operands.pop_back();
      if (!cards_->next()) break;
      ++job_->cards;
      if (!check_punches()) break;
    }
    if (!aborted()) {
      job_->complain(card_number(),
                     format("?SPTICC Illegal control card ${} - card #{}: its continuation is missing", name,
                            card_number()));
    }
    return {};
  }

  std::string_view deck_;
  const DeckSettings& settings_;
  const std::function<void(DeckJob)>& take_;
  Words names_;
  std::string unpacked_;
  std::optional<DeckCards> cards_;
  std::optional<DeckJob> job_;
  std::optional<JobBuilder> builder_;
  std::string previous_;  // The job's last control card.
  int64_t serials_ = 0;
  int64_t jobs_ = 0;
  bool taking_ = false;  // An Error now is the caller's own, not the deck's.
  bool whole_deck_taken_ = false;
  bool password_goes_on_ = false;
  bool takes_password_ = false;
};

}  // namespace

void translate_deck(std::string_view deck, const DeckSettings& settings,
                    const std::function<void(DeckJob)>& take) {
  Translator(deck, settings, take).run();
}

}  // namespace galaxy
