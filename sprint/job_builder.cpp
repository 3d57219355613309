// Whatever a card gives to a generated command passes through shell_quote().
#include "sprint/job_builder.h"

#include <algorithm>

#include "base/path.h"
#include "base/strings.h"
#include "media/charset.h"

namespace galaxy {
namespace {

constexpr std::string_view reading_switches = "ASCII DOLLARS NODOLLARS SUPPRESS NOSUPPRESS WIDTH";
constexpr media::Column all_rows = 07777;

// A control character in a card must not start a line of the control file.
std::string one_line(std::string_view text) {
  std::string line(trim(text));
  std::replace_if(line.begin(), line.end(), is_control, ' ');
  return line;
}

}  // namespace

JobBuilder::JobBuilder(DeckJob& job, const ReadingConfig& config, std::function<std::string()> serial)
    : job_(job),
      config_(config),
      serial_(std::move(serial)),
      mode_{static_cast<size_t>(config.decks.width)} {}

void JobBuilder::obey(const std::string& name, std::string_view operands, uint64_t number,
                      const DeckCards& cards) {
  CardScanner scanner(operands, name, number, job_);
  card_ = number;
  if (name == "MODE") {
    Reading changes{.width = 0};
    read_switches(scanner, "ASCII SUPPRESS NOSUPPRESS WIDTH", changes);
    if (changes.width != 0) mode_.width = reading_.width = changes.width;
    if (changes.suppress) mode_.suppress = reading_.suppress = changes.suppress;
    return;
  }
  reading_ = mode_;
  suppress_by_default_ = config_.decks.suppress;
  drops_sequence_numbers_ = false;
  stray_advice_ = "data needs a $CREATE or $DATA card before it, and commands need $TOPS20";
  if (name == "CREATE") {
    create(scanner);
  } else if (name == "DATA") {
    data(scanner);
  } else if (name == "EXECUTE") {
    execute(scanner, read_switches(scanner, "MAP NOMAP", reading_).map, "");
  } else if (name == "INCLUDE") {
    include(scanner);
  } else if (name == "MESSAGE") {
    message(scanner, operands);
  } else if (name == "ERROR" || name == "NOERROR") {
    condition(scanner, name, operands);
  } else if (name == "TOPS20") {
    read_switches(scanner, reading_switches, reading_);
    target_ = Target::control;
    // Padding would change what a shell or a program's question receives.
    suppress_by_default_ = drops_sequence_numbers_ = has_own_commands_ = true;
  } else if (name == "EOD") {
    scanner.switches("");
  } else {
    compile(scanner,
            *std::find_if(config_.languages.begin(), config_.languages.end(),
                          [&name](const LanguageConfig& language) { return language.name == name; }));
  }
  if (takes_images() && !cards.has_punches()) {
    scanner.complain("?SPTAMO ASCII mode only on non-CDR devices: /IMAGE needs a deck of card images");
  }
}

JobBuilder::Choices JobBuilder::read_switches(CardScanner& scanner, std::string_view allowed,
                                              Reading& reading) {
  Choices choices{.list = config_.decks.list, .map = config_.decks.map};
  for (const DecSwitch& given : scanner.switches(allowed)) {
    const bool on = !given.name.starts_with("NO");
    const std::string name = given.name.substr(on ? 0 : 2);
    if (name == "ASCII") image_column_ = 0;
    if (name == "IMAGE") image_column_ = given.value ? scanner.number(given, 2, 80).value_or(0) : 2;
    if (name == "WIDTH")
      reading.width = scanner.number(given, 1, 80).value_or(given.value ? reading.width : 80);
    if (name == "DOLLARS") reading.dollars = on;
    if (name == "SUPPRESS") reading.suppress = on;
    if (name == "LIST") choices.list = on;
    if (name == "CREF") choices.cref = on;
    if (name == "MAP") choices.map = on;
    if (name == "PRINT") choices.print = on;
    if (name == "SEARCH") choices.search = on;
  }
  return choices;
}

void JobBuilder::add_command(std::string_view line) {
  commands_.append(line).push_back('\n');
  job_.control_cards.insert(job_.control_cards.end(), std::count(line.begin(), line.end(), '\n') + 1, card_);
}

void JobBuilder::add_need(const std::string& language, const std::string& file) {
  job_.needs.push_back({card_, language, has_own_commands_ || programs_have_run_ ? "" : file});
}

void JobBuilder::open_file(const std::string& name, bool is_private) {
  DeckFile file{.name = name, .private_name = is_private ? name : ""};
  if (!is_private) {
    // Every file is there from the start, but a second one of the same name waits for its card's turn.
    const auto place = std::lower_bound(named_.begin(), named_.end(), name);
    if (place == named_.end() || *place != name) {
      named_.insert(place, name);
    } else if (!trim(commands_).empty()) {
      file.private_name = format("CP{}.TMP", serial_());
      add_command(format("@COPY {} {}", file.private_name, shell_quote(name)));
    }
  }
  job_.files.push_back(std::move(file));
  target_ = Target::file;
  file_cards_ = 0;
}

void JobBuilder::close_file() {
  if (target_ == Target::file && job_.fatal_problem() == nullptr) {
    const DeckFile& file = job_.files.back();
    job_.note("STMSG", format("{} Created - {} read - {} written", file.name, counted(file_cards_, "Card"),
                              counted(disk_pages(file.content.size()), "Page")));
    if (file_cards_ == 0 && file.private_name.starts_with("LN"))
      job_.load_faults.push_back({card_, "%no source cards follow this card, and it names no file"});
    if (file.print) job_.note("STMSG", "[SPTFST File submitted to LPT queue]");
  }
  target_ = Target::none;
  image_column_ = 0;
}

void JobBuilder::create(CardScanner& scanner) {
  const std::string name = scanner.file_name();
  const Choices choices = read_switches(scanner, format("{} IMAGE PRINT", reading_switches), reading_);
  open_file(name.empty() ? "CR" + serial_() : name, false);
  job_.files.back().print = choices.print;
}

void JobBuilder::data(CardScanner& scanner) {
  const std::string name = scanner.file_name();
  const Choices choices = read_switches(scanner, format("{} IMAGE MAP NOMAP", reading_switches), reading_);
  open_file(name.empty() ? serial_() + ".CDR" : name, name.empty());
  execute(scanner, choices.map, name.empty() ? " <" + private_path(job_.files.back().name) : "");
}

void JobBuilder::execute(CardScanner& scanner, bool map, std::string_view input) {
  if (job_.fatal_problem() != nullptr) return;
  if (programs_.empty()) return scanner.complain("%SPTNFT No files to load");
  constexpr size_t most_programs = 1000;
  if (programs_.size() > most_programs)
    return scanner.complain(
        format("?SPTTMC Too many cards: more than {} programs in one load", most_programs));
  if (has_interpreted_program_ && programs_.size() > 1)
    job_.load_faults.push_back({card_, "?an interpreted program cannot be loaded with others"});
  add_command(format("@EXECUTE {}{}{}", map ? "/MAP " : "", join(programs_, ", "), input));
  programs_have_run_ = true;
}

void JobBuilder::add_program(std::string words, bool interpreted) {
  if (std::exchange(programs_have_run_, false)) programs_.clear();
  has_interpreted_program_ = interpreted || (has_interpreted_program_ && !programs_.empty());
  programs_.push_back(std::move(words));
}

void JobBuilder::include(CardScanner& scanner) {
  const std::string name = scanner.file_name();
  const bool search = read_switches(scanner, "SEARCH", reading_).search;
  if (job_.fatal_problem() != nullptr) return;
  if (name.empty()) return scanner.complain("?SPTFSR Filespec required on $INCLUDE card");
  add_need("", name);
  add_program(shell_quote(file_extension(name).empty() ? name + ".REL" : name) + (search ? " /SEARCH" : ""));
}

void JobBuilder::compile(CardScanner& scanner, const LanguageConfig& language) {
  std::string name = scanner.file_name();
  const std::string switches = scanner.processor_switches();
  const Choices choices = read_switches(scanner,
                                        format("LIST NOLIST {} {}", name.empty() ? reading_switches : "",
                                               language.name == "COBOL" ? "" : "CREF"),
                                        reading_);
  add_need(language.name, name);
  if (name.empty()) {
    name = format("LN{}{}", serial_(), language.types.front());
    open_file(name, true);
    suppress_by_default_ |= language.suppress;
    drops_sequence_numbers_ = language.name != "FORTRAN" && language.name != "COBOL";
  } else {
    stray_advice_ = format("${} names a file, so no source cards may follow it", language.name);
  }
  std::string program = shell_quote(name);
  if (std::find(language.types.begin(), language.types.end(), to_upper(file_extension(name))) ==
      language.types.end()) {
    program += " /LANGUAGE:" + language.name;
  }
  if (!switches.empty()) program += " " + shell_quote("/SWITCHES:" + switches);
  add_command(format("@COMPILE /COMPILE {}{}", program,
                     choices.cref   ? " /CREF"
                     : choices.list ? " /LIST"
                                    : ""));
  add_program(program, !language.run.empty());
}

void JobBuilder::message(CardScanner& scanner, std::string_view operands) {
  Words wait = {"NOWAIT"};
  if (trim_left(operands).starts_with('/')) {
    const bool attached = operands.starts_with('/');
    std::string_view after = trim_left(operands).substr(1);
    const std::string_view word = take_while(after, is_alphanumeric);
    const Words meant = expansions(word, {"WAIT", "NOWAIT"});
    if (attached != (meant.size() == 1))
      return scanner.complain("?SPTICS Illegal command switch on the $MESSAGE card");
    if (attached) {
      wait = meant;
      operands = after.substr(after.starts_with(',') ? 1 : 0);
    }
  }
  std::string line = "@PLEASE ";
  for (const char c : one_line(operands)) line.append(c == '^' ? 2 : 1, c);
  add_command(line + (wait[0] == "WAIT" ? "" : "^["));
}

void JobBuilder::condition(CardScanner& scanner, const std::string& name, std::string_view statement) {
  if (statement.starts_with('/'))
    return scanner.complain(format("?SPTICS Illegal command switch on the ${} card", name));
  has_own_commands_ = true;
  add_command(format("@IF ({}) {}", name, one_line(statement)));
}

void JobBuilder::copy(const DeckCards& cards) {
  card_ = cards.number();
  const bool unnumbered = target_ == Target::none || (drops_sequence_numbers_ && cards.is_numbered());
  std::string_view rest = unnumbered ? cards.statement() : cards.text();
  if (target_ == Target::none) {
    if (trim(rest).empty() || trim(rest).starts_with('!') || rest.starts_with("$!")) return;
    return job_.complain(
        cards.number(),
        format("?SPTICC Illegal control card - card #{}: {}", cards.number(),
               stray_advice_.empty() ? "a card that starts with $ must come here" : stray_advice_));
  }
  const char* start = rest.data();
  size_t columns = 0;
  for (; columns < reading_.width && !rest.empty(); ++columns) media::take_character(rest);
  std::string_view kept(start, rest.data());
  if (!trim(rest).empty() && cards.statement().size() > kept.size()) {
    job_.complain(cards.number(), format("%SPTTRC Card #{} truncated: its text past column {} is lost",
                                         cards.number(), reading_.width));
  }
  if (!reading_.dollars && kept.starts_with("$$")) {
    kept.remove_prefix(1);
    --columns;
  }
  const std::string line = reading_.suppress.value_or(suppress_by_default_)
                               ? std::string(kept.substr(0, kept.find_last_not_of(' ') + 1))
                               : std::string(kept).append(reading_.width - columns, ' ');
  target_ == Target::file ? job_.files.back().content.append(line).push_back('\n') : add_command(line);
  ++file_cards_;
}

void JobBuilder::copy_image(const DeckCards& cards) {
  media::Card card;
  try {
    card = cards.punches();
  } catch (const Error& error) {
    return job_.complain(cards.number(),
                         format("?SPTAMO ASCII mode only: card #{}, {}", cards.number(), error.what()));
  }
  if (card.columns[0] == all_rows && card.columns[image_column_ - 1] == all_rows) return close_file();
  std::fill(card.columns.begin() + static_cast<ptrdiff_t>(reading_.width), card.columns.end(), 0);
  media::ByteWriter bytes(job_.files.back().content, job_.files.back().name);
  media::CardWriter(bytes, media::CardContainer::binary, ascii_card_code()).write(card);
  bytes.flush();
  ++file_cards_;
}

void JobBuilder::finish() {
  close_file();
  if (trim(commands_).empty()) return;
  add_command("%FIN::");
  job_.control = std::move(commands_);
}

}  // namespace galaxy
