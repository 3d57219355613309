// `galaxy cards`.
#include "media/cards.h"
#include "workers/common/commands.h"
#include "workers/common/workspace.h"

namespace galaxy::workers {
namespace {

using media::CardContainer;
using media::PunchCode;

constexpr Option code_option{
    "code", "NAME",
    "The punch code: ascii (the default), 029, 029-ibm, 026, 026-commercial, gbcd, 1401 or cdc"};

const Usage list_usage{
    "galaxy cards list [OPTIONS] DECK",
    "Shows a deck, a card a line, and counts it.",
    {code_option, {"punches", "", "Show the punches of each column too"}, json_option, from_option},
    "galaxy cards list --code 026 program.cbn"};

const Usage convert_usage{
    "galaxy cards convert [OPTIONS] IN OUT",
    "Writes a deck in another container or punch code, and says what is lost.",
    {code_option,
     {"to-code", "NAME", "Punch the same characters in this code"},
     {"container", "NAME",
      "Write text, binary, cbn, bcd, h80, h82, pcd, ebcdic or ascii, whatever the extension"},
     from_option,
     {"salvage", "", "Keep the cards before damage, with a warning"},
     force_option},
    "galaxy cards convert program.txt program.cbn --code 026\ngalaxy cards convert old.cbn new.cbn --code "
    "026 --to-code 029"};

const PunchCode& code_of(const Arguments& arguments) {
  return PunchCode::named(arguments.value("code").value_or("ascii"));
}

void show_card(media::CardReader& deck, const PunchCode& code, bool punches) {
  const media::Card card = deck.is_image() || punches ? deck.card(code) : media::Card();
  const bool unreadable = card.is_binary() && !code.text(card);
  const std::string text = card.end_of_file ? "(end of file)"
                           : unreadable     ? "(binary card)"
                                            : printable(deck.text(code));
  print("{}\n", trim_right(format("{:6}  {}", deck.number(), text)));
  Words columns;
  for (size_t i = 0; punches && i < media::card_columns; ++i) {
    if (card.columns[i] != 0) columns.push_back(format("{}:{}", i + 1, media::punch_names(card.columns[i])));
  }
  if (!columns.empty()) print("{:8}{}\n", "", join(columns, " "));
}

ExitStatus list(const Arguments& arguments) {
  require_operands(arguments, 1, 1, list_usage);
  const bool json = arguments.has("json");
  if (json) arguments.refuse({"punches", "code"}, "cannot be combined with --json");
  const PunchCode& code = code_of(arguments);
  Workspace workspace(false);
  media::CardReader deck(workspace.read(arguments.operands()[0]),
                         enum_option<CardContainer>(arguments, "from"), "--from");
  uint64_t cards = 0;
  uint64_t binary = 0;
  uint64_t marks = 0;
  bool punched = arguments.has("punches");
  media::Losses unreadable(deck.name());
  while (deck.next()) {
    const media::Card card = deck.is_image() ? deck.card(code) : media::Card();
    ++(card.end_of_file ? marks : cards);
    if (card.is_binary()) ++binary;
    punched = punched || deck.is_image();
    if (!json && !card.is_binary() && !code.text(card))
      unreadable.note(
          format("punches are no character of the {} code, and show as U+FFFD; --code names another",
                 code.name()),
          "card", deck.number());
    if (!json) show_card(deck, code, arguments.has("punches"));
  }
  if (json) {
    print_text(to_json(Value::object({{"container", name_of(deck.container())},
                                      {"cards", cards},
                                      {"binary_cards", binary},
                                      {"end_of_file_marks", marks}})));
  } else {
    print("{}: {}, {}\n", printable(deck.name()), name_of(deck.container()), counted(cards, "card"));
  }
  if (!punched && arguments.has("code"))
    warn("--code has no effect: {} holds characters, not punches", deck.name());
  deck.losses().warn_about(deck.name());
  return ExitStatus::done;
}

media::Card repunched(media::CardReader& deck, const PunchCode& from, const PunchCode& to) {
  media::Card card = deck.card(from);
  if (&from == &to || card.is_binary()) return card;
  for (size_t i = 0; i < media::card_columns; ++i) {
    const auto character = from.character(card.columns[i]);
    const auto punches = character ? to.punches(*character) : std::nullopt;
    if (!punches) {
      fail("{}, column {}: the punches {} have no character that both {} and {} know", deck.place(), i + 1,
           media::punch_names(card.columns[i]), from.name(), to.name());
    }
    card.columns[i] = *punches;
  }
  return card;
}

ExitStatus convert(const Arguments& arguments) {
  require_operands(arguments, 2, 2, convert_usage);
  const std::string& path = arguments.operands()[1];
  const PunchCode& code = code_of(arguments);
  const PunchCode& new_code = PunchCode::named(arguments.value("to-code").value_or(code.name()));
  auto container = enum_option<CardContainer>(arguments, "container");
  if (!container) container = path == "-" ? CardContainer::text : media::card_container_for_path(path);
  if (!container)
    fail_usage("the name {} does not tell the container; use --container, or .txt, .bin, .cbn, .bcd or .h80",
               path);
  Workspace workspace(arguments.has("force"));
  media::CardReader deck(workspace.read(arguments.operands()[0]),
                         enum_option<CardContainer>(arguments, "from"), "--from");
  media::CardWriter punch(workspace.create(path).bytes(), *container, new_code);
  const auto next = [&] {
    try {
      return deck.next();
    } catch (const Error& damage) {
      if (!arguments.has("salvage")) fail("{}; --salvage keeps what comes before", damage.what());
      warn("{}; only what comes before is kept", damage.what());
      if (punch.count() == 0) fail("{} has no card before the damage", deck.name());
      return false;
    }
  };
  while (next()) punch.write(repunched(deck, code, new_code));
  workspace.commit_unverified();
  deck.losses().warn_about(deck.name());
  punch.losses().warn_about(path);
  return ExitStatus::done;
}

ExitStatus run(const Words& words) {
  return run_subcommand("galaxy cards", "Works with decks in text, column binary, CBN, BCD and H80.",
                        {{"list", &list_usage, list}, {"convert", &convert_usage, convert}}, words);
}

}  // namespace
}  // namespace galaxy::workers

int main(int argc, char** argv) {
  return galaxy::run_program(argc, argv, galaxy::workers::run);
}
