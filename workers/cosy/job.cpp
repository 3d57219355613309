#include "workers/cosy/job.h"

#include "base/strings.h"
#include "workers/common/console.h"
#include "workers/common/control_cards.h"
#include "workers/cosy/logical_units.h"
#include "workers/cosy/revision_cards.h"

namespace galaxy::workers::cosy {
namespace {

using Kind = Image::Kind;

std::string sequence_text(size_t number) {
  return format("{:05}", number);
}

// Section 5's listing has the columns of an ASCII record, four further on.
void list_card(const SourceCard& card, std::string_view sequence, std::string_view change) {
  SourceCard shown = card;
  for (char& c : shown.text) c = is_control(c) ? ' ' : c;
  print_line(format("    {}   {}", ascii_record(shown, sequence), change));
}

class Diagnostics {
 public:
  // The card that is being processed.
  void set_card(std::string_view name) { card_ = name; }
  void add(const Diagnostic& diagnostic) {
    print_line(format("******{} {}", card_, diagnostic.message()));
    report('?', diagnostic.what());
    ++count_;
  }
  bool any() const { return count_ > 0; }

 private:
  std::string card_ = "COSY";
  uint64_t count_ = 0;
};

// From *COSY to ENDCOSY/.
class CosyRun {
 public:
  CosyRun(const RunOptions& options, LogicalUnits& units, InputUnit& control, Diagnostics& diagnostics)
      : options_(options),
        units_(units),
        control_(control),
        diagnostics_(diagnostics),
        report_([this](const Diagnostic& d) { diagnostics_.add(d); }) {}

  void run() {
    for (bool more = true; more;) {
      try {
        more = take_card();
      } catch (const Diagnostic& diagnostic) {
        if (diagnostic.aborts()) throw;
        diagnostics_.add(diagnostic);
        skip_to_control_card();
      }
    }
    if (!revisions_.empty())
      diagnostics_.add(Diagnostic("INVALID CONTROL CARD", format("{}: no DECK/ card follows these revisions",
                                                                 revisions_.take()[0].place)));
    units_.end_ascii_files();
    for (const auto& lun : {last_request_.ascii, last_request_.cosy}) {
      if (lun) units_.rewind(*lun);
    }
    if (options_.strict && sequence_error_ && wrote_ascii_)
      fail("the job is aborted, as *COSY(S) asks after a revision card sequence error");
  }

 private:
  void skip_to_control_card() {
    for (; control_.peek().kind != Kind::end && control_.peek().kind != Kind::file_mark; control_.advance()) {
      if (control_.peek().kind == Kind::ascii && is_control_card(control_.peek().bytes)) return;
    }
  }

  // Returns false at the end of the run.
  bool take_card() {
    const Image image = control_.peek();
    const std::string place = control_.place();
    diagnostics_.set_card("COSY");
    if (image.kind == Kind::end || image.kind == Kind::file_mark ||
        to_upper(trim_right(image.bytes)) == "*EOJ") {
      diagnostics_.add(Diagnostic("NO ENDCOSY", format("{}: the control cards end here", place)));
      return false;
    }
    control_.advance();
    if (image.kind != Kind::ascii)
      throw Diagnostic(format("BINARY CARD READ FROM {} WHEN ASCII WAS EXPECTED", control_.lun()),
                       format("{}: a control card is expected", place));
    if (trim(image.bytes).empty()) return true;
    auto card = Statement::parse(image.bytes, false);
    if (!options_.quiet || !card || card->verb == Verb::deck) print_line(" " + image.bytes);
    if (!card)
      throw Diagnostic("INVALID CONTROL CARD", format("{}: this is none of {}", place,
                                                      join(split(names_of(Verb()), ' '), "/, ") + "/"));
    card->place = place;
    diagnostics_.set_card(name_of(card->verb));
    card->check_stray();
    if (card->verb == Verb::deck) {
      process_deck(*card);
    } else if (card->verb == Verb::copy) {
      copy_library(*card);
    } else if (card->verb != Verb::end) {
      for (const SourceCard& source : revisions_.add(*card, control_)) {
        if (!options_.quiet) print_line(" " + source.text);
      }
    }
    return card->verb != Verb::end;
  }

  [[noreturn]] static void not_found(const Statement& card, const InputUnit& input) {
    card.reject(format("DECKNAME {} NOT ON I", card.name), format("unit {} has no such deck", input.lun()));
  }

  void copy_library(const Statement& card) {
    const auto [from, to] = copy_luns(card);
    InputUnit& input = units_.input(from, card.place);
    units_.check_output(to, 'C', card.place);
    OutputUnit& output = units_.output(to);
    while (input.next_deck()) {
      if (input.identifier()->name == card.name) return;
      if (const auto deck = input.read_deck(report_)) output.add(*deck);
    }
    if (!card.name.empty()) not_found(card, input);
  }

  // Nothing if the deck is unsound. Fills in the identifier of a COSY deck.
  std::optional<Source> read_input(const Statement& card, InputUnit& input, Identifier& identifier) {
    const bool follows_card = &input == &control_;
    if (!input.identifier() && (follows_card || !input.is_library())) {
      if (input.peek().kind == Kind::end || input.peek().kind == Kind::file_mark)
        card.reject(format("UNEXPECTED END-OF-FILE ON {}", input.lun()),
                    format("{}: no deck is left", input.place()));
      Source source =
          input.read_source([&](std::string_view line) { return follows_card && ends_source(line, input); });
      if (follows_card && source.empty())
        card.reject(format("DECKNAME {} NOT ON I", card.name),
                    "no deck follows this card, and I=lun names no other unit");
      if (!follows_card) input.advance();
      return source;
    }
    if (follows_card ? input.identifier()->name != card.name : !input.find(card.name)) not_found(card, input);
    const auto deck = input.read_deck(report_);
    if (!deck && follows_card) skip_to_control_card();
    if (!deck) return std::nullopt;
    identifier = deck->identifier;
    return unpack(*deck, input.lun(), input.place());
  }

  void process_deck(const Statement& card) {
    const Revisions revisions = revisions_.take();
    const DeckRequest request = deck_request(card, options_);
    InputUnit& input = units_.input(request.input, card.place);
    if (request.cosy) units_.check_output(*request.cosy, 'C', card.place);
    if (request.ascii) units_.check_output(*request.ascii, 'A', card.place);
    Identifier old;
    const auto source = read_input(card, input, old);
    if (!source) return;
    for (const std::string& cause : sequence_errors(revisions, source->size())) {
      diagnostics_.add(Diagnostic("REVISION CARD SEQUENCE ERROR", cause));
      sequence_error_ = true;
    }
    last_request_ = request;
    wrote_ascii_ = wrote_ascii_ || request.ascii;
    const std::string cards = write_revised(*source, revisions, request);
    if (request.cosy)
      units_.output(*request.cosy)
          .add({{request.new_name, request.edition.value_or(old.next_edition(!revisions.empty()))}, cards});
    if (!request.cosy && (request.edition || request.new_name != card.name))
      warn("{}: D and E have no effect without C", card.place);
  }

  // Lists the deck and writes its ASCII records. Returns its binary cards, if they are wanted.
  std::string write_revised(const Source& source, const Revisions& revisions, const DeckRequest& request) {
    OutputUnit* ascii = request.ascii ? &units_.output(*request.ascii) : nullptr;
    Packer packer;
    size_t count = 0;
    revise(source, revisions, [&](const SourceCard& card, Change change, size_t old_number) {
      if (change == Change::deleted) {
        if (request.list_revisions) list_card(card, sequence_text(old_number), "DELETED");
        return;
      }
      if (++count > most_source_cards)
        on_unit("PACK", request.cosy.value_or(request.ascii.value_or("OUT")),
                [] { fail("the revised deck has more than {} cards", most_source_cards); });
      const bool inserted = change == Change::inserted;
      const std::string sequence = request.cosy ? sequence_text(count)
                                   : inserted   ? "***"
                                                : sequence_text(old_number);
      if (inserted && request.list_revisions) {
        list_card(card, sequence, "INSERTED");
      } else if (request.list) {
        list_card(card, inserted && !request.cosy ? "" : sequence, "");
      }
      if (ascii != nullptr) ascii->add_record(ascii_record(card, sequence));
      if (request.cosy) packer.add(card);
    });
    return packer.finish();
  }

  RunOptions options_;
  LogicalUnits& units_;
  InputUnit& control_;
  Diagnostics& diagnostics_;
  Reporter report_;
  RevisionCards revisions_;
  DeckRequest last_request_;
  bool sequence_error_ = false;
  bool wrote_ascii_ = false;
};

// Returns the first card that asks for another program, if there is one.
std::optional<std::string> run_cards(LogicalUnits& units, Diagnostics& diagnostics) {
  InputUnit& deck = units.input("INP", "");
  bool has_run = false;
  bool ended = false;
  while (deck.peek().kind != Kind::end) {
    const Image image = deck.peek();
    const std::string place = deck.place();
    if (image.kind == Kind::file_mark || (image.kind == Kind::ascii && trim(image.bytes).empty())) {
      deck.advance();
      continue;
    }
    const auto card = image.kind == Kind::ascii ? MpxCard::parse(image.bytes) : std::nullopt;
    if (ended || (!card && has_run))
      return format("{}: this card is outside any COSY run, and the job stops here", place);
    if (card) {
      deck.advance();
      print_line(" " + image.bytes);
      warn_of_stray_operands(place, "", card->comment);
    }
    if (!card || card->name == "COSY") {
      diagnostics.set_card("COSY");
      const RunOptions options = card ? run_options(*card, place) : RunOptions();
      CosyRun(options, units, units.input(options.control, place), diagnostics).run();
      has_run = true;
    } else if (card->name == "JOB" || card->name == "EQUIP" || card->name == "OPEN") {
      units.define(*card, place);
    } else if (card->name == "SCHED") {
      print_line(" *SCHED HAS NO EFFECT HERE");
    } else if (card->name == "EOJ") {
      ended = true;
    } else {
      return format("{}: *{} is not part of COSY, and the job stops here", place, card->name);
    }
  }
  return has_run ? std::nullopt : std::optional(format("{}: the deck has no *COSY card", deck.place()));
}

}  // namespace

ExitStatus run_job(const Arguments& arguments) {
  LogicalUnits units(arguments);
  Diagnostics diagnostics;
  try {
    const auto refusal = run_cards(units, diagnostics);
    units.commit(diagnostics.any());
    if (refusal) fail("{}", *refusal);
  } catch (const Diagnostic& diagnostic) {
    diagnostics.add(diagnostic);
    fail("the job is aborted, and leaves no output");
  } catch (const std::logic_error& error) {
    diagnostics.add(Diagnostic("PROGRAM ERROR OCCURRED AT 0000", error.what()));
  }
  return diagnostics.any() ? ExitStatus::failed : ExitStatus::done;
}

}  // namespace galaxy::workers::cosy
