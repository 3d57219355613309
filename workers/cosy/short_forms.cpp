#include "workers/cosy/short_forms.h"

#include <sys/file.h>

#include <algorithm>

#include "base/files.h"
#include "base/path.h"
#include "workers/common/console.h"
#include "workers/common/workspace.h"
#include "workers/cosy/output_unit.h"
#include "workers/cosy/revision_cards.h"

namespace galaxy::workers::cosy {
namespace {

constexpr Option output_option{"output", "FILE", "Write here, not to standard output", 'o'};

const Usage list_usage{"galaxy cosy list [--json] LIBRARY",
                       "Shows the decks of a library, and checks every card.",
                       {json_option},
                       "galaxy cosy list source.cosy"};
const Usage add_usage{
    "galaxy cosy add [OPTIONS] LIBRARY FILE...",
    "Adds text files as decks. A new library is a disk file, unless its extension is a tape's or a deck's.",
    {{"name", "NAME", "The deck's name, of up to 8 letters and digits; by default from the file's"},
     {"force", "", "Replace a deck of that name, as its next edition", 'f'}},
    "galaxy cosy add source.cosy payroll.f"};
const Usage extract_usage{
    "galaxy cosy extract [OPTIONS] LIBRARY DECK",
    "Writes a deck as plain text.",
    {output_option, {"numbers", "", "Add each card's version and sequence number"}, force_option},
    "galaxy cosy extract source.cosy PAYROLL -o payroll.f"};
const Usage diff_usage{
    "galaxy cosy diff [OPTIONS] OLD NEW",
    "Writes the revision cards that turn one deck into another. Each is a text file or a library.",
    {{"deck", "NAME...", "The deck to take from a library that has several; a second one is for NEW"},
     {"mark", "VERSION", "Start with a VERSION/ card"},
     output_option,
     force_option},
    "galaxy cosy diff source.cosy payroll.f --deck PAYROLL --mark 1.1 -o changes.txt"};
const Usage update_usage{"galaxy cosy update LIBRARY DECK REVISIONS",
                         "Applies a file of DELETE/, INSERT/ and VERSION/ cards to a deck, in place.",
                         {},
                         "galaxy cosy update source.cosy PAYROLL changes.txt"};

[[noreturn]] void stop_at(const Diagnostic& diagnostic) {
  throw diagnostic;
}

InputUnit open_input(Workspace& workspace, const std::string& path,
                     std::optional<Medium> medium = std::nullopt) {
  return {"I", [&workspace, path] { return workspace.read(path); }, medium};
}

Source source_of(const Deck& deck, const InputUnit& library) {
  return unpack(deck, library.lun(), library.place());
}

Source named_source(InputUnit& library, const std::string& path, const std::string& name) {
  library.next_deck();
  if (!library.find(to_upper(name)))
    fail("{} has no deck {}; 'galaxy cosy list' shows its decks", path, name);
  return source_of(*library.read_deck(stop_at), library);
}

Source text_source(Workspace& workspace, const std::string& path) {
  media::ByteReader input = workspace.read(path);
  TextReader lines = media::text_lines(input);
  Source source;
  for (std::string line; lines.next(line);) {
    auto card = source_card(line);
    if (line.find('\0') != line.npos)
      fail("{}:{}: a zero byte: this is not text", input.name(), lines.line_number());
    if (!card)
      fail("{}:{}: the line has {} bytes, and a card holds 80", input.name(), lines.line_number(),
           line.size());
    if (source.size() == most_source_cards)
      fail("{}: a deck has at most {} cards", input.name(), most_source_cards);
    source.push_back(std::move(*card));
  }
  return source;
}

// Copies a library deck by deck, and puts the copy in its place once all has gone well.
class LibraryUpdate {
 public:
  LibraryUpdate(Workspace& workspace, const std::string& path)
      : workspace_(workspace), path_(path), lock_(open_file(parent_path(path))) {
    // The folder is locked, since the file itself is replaced. Otherwise one of two updates at once would be
    // lost.
    flock(lock_.get(), LOCK_EX);
    OutputForm form = OutputForm::for_path(path, Medium::disk);
    if (const auto status = file_status(path); status && status->st_size > 0) {
      old_.emplace(open_input(workspace, path));
      form = {old_->medium(),
              form.medium == Medium::tape && form.tape == media::TapeContainer::het
                  ? form.tape
                  : old_->tape_container().value_or(form.tape),
              old_->card_container().value_or(form.cards)};
    }
    new_.emplace("C", form);
  }

  std::optional<Deck> next_deck() {
    return old_ && old_->next_deck() ? old_->read_deck(stop_at) : std::nullopt;
  }
  Source source(const Deck& deck) const { return source_of(deck, *old_); }
  void keep(const Deck& deck) { new_->add(deck); }
  void add(const Identifier& identifier, const Source& source) {
    Packer packer;
    for (const SourceCard& card : source) packer.add(card);
    add(identifier, packer);
  }
  void add(const Identifier& identifier, Packer& packer) {
    if (packer.count() > most_source_cards)
      fail("the revised deck has more than {} cards", most_source_cards);
    new_->add({identifier, packer.finish()});
    changes_.push_back(format("{}: {}, edition {:02}, {}", path_, identifier.name, *identifier.edition,
                              counted(packer.count(), "card")));
  }
  void commit() {
    if (old_ && old_->has_data_beyond_end())
      fail("{}: data lies beyond the end of the library, and an update would lose it", old_->place());
    new_->write_to(workspace_.update(path_).bytes());
    workspace_.commit();
    for (const std::string& change : changes_) print_line(change);
  }

 private:
  Workspace& workspace_;
  std::string path_;
  Descriptor lock_;

  std::optional<InputUnit> old_;
  std::optional<OutputUnit> new_;
  Words changes_;
};

ExitStatus list(const Arguments& arguments) {
  require_operands(arguments, 1, 1, list_usage);
  Workspace workspace(false);
  InputUnit library = open_input(workspace, arguments.operands()[0]);
  const bool json = arguments.has("json");
  bool sound = true;
  const auto complain = [&sound](const Diagnostic& diagnostic) {
    report('?', diagnostic.what());
    sound = false;
  };
  Value decks = Value::List();
  for (bool first = true; library.next_deck(); first = false) {
    if (first && !json) print_line("Deck      Edition  Format    Cards");
    const Identifier identifier = *library.identifier();
    const auto deck = library.read_deck(complain);
    const size_t cards = deck ? source_of(*deck, library).size() : 0;
    const char* kind = identifier.format == Format::mp60 ? "MP-60" : "3300";
    if (json) {
      decks.push(Value::object({{"name", identifier.name},
                                {"edition", identifier.edition},
                                {"format", kind},
                                {"cards", deck ? Value(cards) : Value()}}));
    } else {
      print_line(format("{:10}{:9}{:8}{:>7}", identifier.name,
                        identifier.edition ? format("{:02}", *identifier.edition) : "", kind,
                        deck ? std::to_string(cards) : "damaged"));
    }
  }
  if (library.has_data_beyond_end())
    warn("{}: data lies beyond the end of the library, and is not listed", library.place());
  workspace.verify_inputs();
  if (json) print_text(to_json(Value::object({{"medium", name_of(library.medium())}, {"decks", decks}})));
  return sound ? ExitStatus::done : ExitStatus::failed;
}

ExitStatus add(const Arguments& arguments) {
  require_operands(arguments, 2, arguments.has("name") ? 2 : SIZE_MAX, add_usage);
  const Words& paths = arguments.operands();
  Words names = {""};
  for (size_t i = 1; i < paths.size(); ++i) {
    std::string stem = file_stem(media::without_compression_suffix(paths[i]));
    std::erase_if(stem, [](char c) { return !is_alphanumeric(c); });
    const std::string name = to_upper(arguments.value("name").value_or(stem.substr(0, name_size)));
    if (!is_deck_name(name)) fail_usage("'{}' is no deck name; --name takes 1 to 8 letters and digits", name);
    if (std::count(names.begin(), names.end(), name) > 0)
      fail("{} would be a second deck {}; add it alone, with --name", paths[i], name);
    if (same_file(paths[i], paths[0])) fail("{} is both an input and an output", paths[0]);
    names.push_back(name);
  }
  Workspace workspace(false);
  LibraryUpdate library(workspace, paths[0]);
  while (const auto deck = library.next_deck()) {
    const auto name = std::find(names.begin(), names.end(), deck->identifier.name);
    if (name == names.end()) {
      library.keep(*deck);
      continue;
    }
    if (!arguments.has("force")) fail("{} has a deck {} already; --force replaces it", paths[0], *name);
    library.add({std::exchange(*name, ""), deck->identifier.next_edition(true)},
                text_source(workspace, paths[name - names.begin()]));
  }
  for (size_t i = 1; i < paths.size(); ++i) {
    if (!names[i].empty()) library.add({names[i], 1}, text_source(workspace, paths[i]));
  }
  library.commit();
  return ExitStatus::done;
}

ExitStatus extract(const Arguments& arguments) {
  require_operands(arguments, 2, 2, extract_usage);
  Workspace workspace(arguments.has("force"));
  InputUnit library = open_input(workspace, arguments.operands()[0]);
  const Source source = named_source(library, arguments.operands()[0], arguments.operands()[1]);
  media::ByteWriter& output = workspace.create(arguments.value("output").value_or("-")).bytes();
  const bool numbered = arguments.has("numbers");
  for (size_t i = 0; i < source.size(); ++i)
    output.write((numbered ? ascii_record(source[i], format("{:05}", i + 1)) : source[i].text) + "\n");
  workspace.commit();
  return ExitStatus::done;
}

// Counts in `libraries` whether the file is one.
Source any_source(Workspace& workspace, const std::string& path, const std::optional<std::string>& name,
                  size_t& libraries) {
  const auto status = file_status(path);
  if (!status || !S_ISREG(status->st_mode)) return text_source(workspace, path);
  InputUnit library = open_input(workspace, path);
  if (!library.is_library()) return text_source(workspace, path);
  ++libraries;
  if (name) return named_source(library, path, *name);
  if (!library.next_deck()) fail("{} holds no deck", path);
  Source source = source_of(*library.read_deck(stop_at), library);
  if (library.next_deck()) fail_usage("{} has several decks; choose one with --deck", path);
  return source;
}

ExitStatus diff(const Arguments& arguments) {
  require_operands(arguments, 2, 2, diff_usage);
  const Words& paths = arguments.operands();
  const Words names = arguments.values("deck");
  const auto mark = arguments.value("mark");
  if (mark && (mark->size() > version_size || split_words(*mark) != Words{*mark}))
    fail_usage("--mark takes 1 to {} characters", version_size);
  Workspace workspace(arguments.has("force"));
  size_t libraries = 0;
  const Source from =
      any_source(workspace, paths[0], names.empty() ? std::nullopt : std::optional(names.front()), libraries);
  const Source to =
      any_source(workspace, paths[1], names.empty() ? std::nullopt : std::optional(names.back()), libraries);
  if (names.size() > libraries) fail_usage("--deck is given more often than there are libraries");
  media::ByteWriter& output = workspace.create(arguments.value("output").value_or("-")).bytes();
  const auto write_card = [&output](std::string_view verb, const std::string& parameters) {
    output.write(format("{:9}{:10}{}\n", "", verb, parameters));
  };
  if (mark) write_card("VERSION/", *mark);
  for (const Revision& revision : revisions_between(from, to)) {
    write_card(revision.deletes ? "DELETE/" : "INSERT/",
               revision.first == revision.last ? format("{}", revision.first)
                                               : format("{},{}", revision.first, revision.last));
    for (const SourceCard& card : revision.cards) {
      if (is_control_card(card.text) || media::is_special_line(card.text))
        fail(
            "{}: the line '{}' would be read as a control card; 'galaxy cosy add --force' replaces the whole "
            "deck",
            paths[1], card.text);
      output.write(card.text + "\n");
    }
  }
  workspace.commit();
  return ExitStatus::done;
}

Revisions read_revisions(InputUnit input) {
  RevisionCards cards;
  while (input.peek().kind != Image::Kind::end) {
    const Image image = input.peek();
    const std::string place = input.place();
    input.advance();
    if (image.kind == Image::Kind::ascii && trim(image.bytes).empty()) continue;
    auto card = Statement::parse(image.bytes, false);
    if (!card || (card->verb != Verb::erase && card->verb != Verb::insert && card->verb != Verb::version))
      fail("{}: DELETE/, INSERT/ or VERSION/ is expected", place);
    card->place = place;
    card->check_stray();
    cards.add(*card, input);
  }
  Revisions revisions = cards.take();
  if (!revisions.empty() && !revisions.back().cards.empty() && revisions.back().cards.back().text.empty())
    warn("{}: the revisions end with a blank line, which goes into the deck", input.place());
  return revisions;
}

ExitStatus update(const Arguments& arguments) {
  require_operands(arguments, 3, 3, update_usage);
  const Words& operands = arguments.operands();
  Workspace workspace(false);
  const Revisions revisions = read_revisions(open_input(workspace, operands[2], Medium::cards));
  LibraryUpdate library(workspace, operands[0]);
  bool found = false;
  while (auto deck = library.next_deck()) {
    if (deck->identifier.name != to_upper(operands[1]) || std::exchange(found, true)) {
      library.keep(*deck);
      continue;
    }
    const Identifier identifier = deck->identifier;
    const Source old = library.source(*std::exchange(deck, std::nullopt));
    if (const Words errors = sequence_errors(revisions, old.size()); !errors.empty())
      fail("REVISION CARD SEQUENCE ERROR: {}", errors[0]);
    Packer revised;
    revise(old, revisions, [&revised](const SourceCard& card, Change change, size_t) {
      if (change != Change::deleted) revised.add(card);
    });

    library.add({identifier.name, identifier.next_edition(!revisions.empty())}, revised);
  }
  if (!found) fail("{} has no deck {}", operands[0], operands[1]);
  library.commit();
  return ExitStatus::done;
}

}  // namespace

std::vector<Subcommand> short_forms() {
  return {{"list", &list_usage, list},
          {"add", &add_usage, add},
          {"extract", &extract_usage, extract},
          {"diff", &diff_usage, diff},
          {"update", &update_usage, update}};
}

}  // namespace galaxy::workers::cosy
