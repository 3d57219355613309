#include "workers/records/copybook.h"

#include <algorithm>
#include <map>

#include "base/strings.h"
#include "base/word_list.h"

namespace galaxy::workers::records {
namespace {

constexpr int deepest_copy = 8;
constexpr size_t most_copies = 1000;
constexpr int renames_level = 66;
constexpr int lone_level = 77;
constexpr int constant_level = 78;
constexpr int condition_level = 88;

struct UsageWord {
  std::string_view names;
  Storage storage;
  size_t size = 0;  // Of one that takes no picture.
  bool is_signed = false;
};
constexpr UsageWord usage_words[] = {
    {"DISPLAY", Storage::display},
    {"NATIONAL", Storage::national},
    {"COMP-3 PACKED-DECIMAL", Storage::packed},
    {"COMP-6", Storage::unsigned_packed},
    {"COMP COMP-0 COMP-4 BINARY", Storage::binary},
    {"COMP-5", Storage::native_binary},
    {"COMP-X", Storage::least_binary},
    {"COMP-1 FLOAT-SHORT", Storage::short_float, 4},
    {"COMP-2 FLOAT-LONG", Storage::long_float, 8},
    {"BINARY-CHAR", Storage::native_binary, 1, true},
    {"BINARY-SHORT", Storage::native_binary, 2, true},
    {"BINARY-LONG INDEX", Storage::native_binary, 4, true},
    {"BINARY-DOUBLE", Storage::native_binary, 8, true},
    {"POINTER", Storage::native_binary, 4},
};

const UsageWord* usage_named(std::string word) {
  if (word.starts_with("COMPUTATIONAL")) word.erase(4, 9);
  const auto found = std::find_if(std::begin(usage_words), std::end(usage_words),
                                  [&](const UsageWord& usage) { return is_among(word, usage.names); });
  return found == std::end(usage_words) ? nullptr : found;
}

bool starts_clause(const std::string& word) {
  return usage_named(word) != nullptr ||
         is_among(
             word,
             "PIC PICTURE USAGE REDEFINES OCCURS VALUE VALUES SIGN LEADING TRAILING SYNC SYNCHRONIZED "
             "SYNCHRONISED JUST JUSTIFIED BLANK IS EXTERNAL GLOBAL VOLATILE INDEXED ASCENDING DESCENDING "
             "DEPENDING GROUP-USAGE");
}

// What an entry states, where its group's would hold otherwise.
struct Entry {
  Item item;
  const UsageWord* usage = nullptr;
  bool is_unsigned = false;
  bool states_sign = false;
  std::string redefined;
};

class Parser {
 public:
  Parser(SourceForm form, const CopybookReading& reading) : form_(form), reading_(reading) {}

  Item read(std::string_view text, const std::string& name) {
    read_text(text, name, 0);
    while (open_.size() > 1) close_entry();
    if (open_[0].item.children.empty()) throw CopybookError(name, 1, "the copybook describes no field");
    return std::move(open_[0].item);
  }

 private:
  struct Source {
    std::string name;
    std::vector<Token> tokens;
    size_t next = 0;
  };

  bool at_end() const { return source_.next == source_.tokens.size(); }
  bool at_period() const { return at_end() || source_.tokens[source_.next].kind == Token::Kind::period; }
  size_t line() const {
    return source_.tokens.empty() ? 1
                                  : source_.tokens[std::min(source_.next, source_.tokens.size() - 1)].line;
  }
  // In capitals. Empty unless a word comes there.
  std::string peek(size_t ahead = 0) const {
    const size_t at = source_.next + ahead;
    return at < source_.tokens.size() && source_.tokens[at].kind == Token::Kind::word
               ? to_upper(source_.tokens[at].text)
               : "";
  }
  bool accept(std::string_view words) {
    const bool found = is_among(peek(), words);
    source_.next += found ? 1 : 0;
    return found;
  }
  const Token& take(std::string_view what) {
    if (at_period()) complain(format("{} is missing", what));
    return source_.tokens[source_.next++];
  }
  [[noreturn]] void complain(std::string_view cause) const {
    throw CopybookError(source_.name, line(), cause);
  }
  [[noreturn]] void complain_of(const Item& item, std::string_view cause) const {
    throw CopybookError(source_.name, item.line, format("{} {}", item.shown_name(), cause));
  }
  void pass_entry() {
    while (!at_period()) ++source_.next;
  }

  void read_text(std::string_view text, const std::string& name, int depth) {
    Source outer = std::exchange(source_, {name, tokens_of(text, form_, name)});
    while (!at_end()) {
      if (at_period()) {
        ++source_.next;
      } else if (accept("COPY")) {
        read_copy(depth);
      } else if (accept("EXEC")) {
        while (!at_end() && !accept("END-EXEC")) ++source_.next;
      } else if (accept("FD SD") || is_among(peek(1), "SECTION DIVISION")) {
        pass_entry();
      } else {
        read_entry();
      }
    }
    if (depth > 0) source_ = std::move(outer);
  }

  void read_copy(int depth) {
    const std::string member = take("the name after COPY").text;
    if (accept("OF IN")) take("the library's name");
    if (!at_period()) complain("COPY with REPLACING is not read; put the member's text in its place");
    if (depth == deepest_copy || ++copies_ > most_copies)
      complain(format("COPY goes past the limit of {} deep, or {} in all", deepest_copy, most_copies));
    std::string text;
    try {
      if (!reading_.include) fail("COPY is not read here");
      text = reading_.include(member);
    } catch (const Error& error) {
      complain(error.what());
    }
    read_text(text, member, depth + 1);
  }

  size_t take_count(std::string_view what) {
    const std::string word = to_upper(take(what).text);
    const auto count = parse_integer(constants_.contains(word) ? constants_[word] : word);
    if (!count || *count < 0 || static_cast<uint64_t>(*count) > longest_record) {
      --source_.next;
      complain(format("{} must be a number up to {}, not '{}'", what, longest_record, printable(word)));
    }
    return *count;
  }

  Token take_value() {
    accept("ALL");
    if (is_among(peek(), "PIC PICTURE")) complain("the entry before lacks its period, or a value is missing");
    Token value = take("a value");
    while (accept("&")) value.text += take("a value").text;
    return value;
  }

  void read_condition() {
    Condition condition{take("the condition's name").text};
    if (!accept("VALUE VALUES")) complain(format("the condition {} has no VALUE", condition.name));
    accept("IS ARE");
    while (!at_period() && !accept("WHEN FALSE")) {
      const Token low = take_value();
      if (low.kind == Token::Kind::word && is_among(to_upper(low.text), "VALUE VALUES REDEFINES OCCURS"))
        complain("the entry before lacks its period");
      condition.ranges.emplace_back(low, accept("THRU THROUGH") ? take_value() : low);
    }
    while (!at_period()) take_value();
    open_.back().item.conditions.push_back(std::move(condition));
  }

  // A name that is all digits would be the level of the next entry.
  void pass_names() {
    while (!at_period() && !starts_clause(peek()) && !parse_integer(peek())) ++source_.next;
  }

  void read_occurs(Item& item) {
    item.table = Table{take_count("the count after OCCURS")};
    if (accept("TO")) item.table->most = take_count("the count after TO");
    if (item.table->most == 0) complain("a table must have room for one occurrence");
    accept("TIMES");
  }

  void read_picture(Item& item) {
    accept("IS");
    std::string text = take("the picture").text;
    // A blank may have slipped in before or inside the parentheses.
    while (!peek().empty() && (peek()[0] == '(' || std::count(text.begin(), text.end(), '(') >
                                                       std::count(text.begin(), text.end(), ')')))
      text += take("the picture").text;
    item.picture_text = text;
    for (size_t open = 0; (open = text.find('(', open)) != text.npos; ++open) {
      const size_t size = text.find(')', open) - open - 1;
      const auto constant = constants_.find(to_upper(text.substr(open + 1, size)));
      if (constant != constants_.end() && parse_integer(constant->second))
        text.replace(open + 1, size, constant->second);
    }
    try {
      item.picture = Picture::parse(text, reading_.decimal_point);
    } catch (const Error& error) {
      complain_of(item, format("has the picture {}: {}", printable(item.picture_text), error.what()));
    }
  }

  void read_clause(Entry& entry) {
    Item& item = entry.item;
    const std::string word = peek();
    if (const UsageWord* usage = usage_named(word)) {
      ++source_.next;
      entry.usage = usage;
      entry.is_unsigned = !accept("SIGNED") && accept("UNSIGNED");
    } else if (item.picture_text.empty() && accept("PIC PICTURE")) {
      read_picture(item);
    } else if (accept("REDEFINES")) {
      entry.redefined = to_upper(take("the name after REDEFINES").text);
    } else if (!item.table && accept("OCCURS")) {
      read_occurs(item);
    } else if (item.table && accept("DEPENDING")) {
      accept("ON");
      do {
        item.table->counter.push_back(take("the name after DEPENDING ON").text);
      } while (accept("OF IN"));
    } else if (accept("INDEXED ASCENDING DESCENDING")) {
      accept("KEY");
      accept("IS BY");
      pass_names();
    } else if (accept("VALUE VALUES")) {
      accept("IS ARE");
      take_value();
    } else if (accept("LEADING TRAILING")) {
      entry.states_sign = true;
      item.sign_leads = word == "LEADING";
      item.sign_is_separate = accept("SEPARATE");
      accept("CHARACTER");
    } else if (accept("SYNC SYNCHRONIZED SYNCHRONISED")) {
      item.is_synchronized = true;
      accept("LEFT RIGHT");
    } else if (accept("BLANK")) {
      accept("WHEN");
      item.blank_when_zero = accept("ZERO ZEROS ZEROES");
    } else if (peek(1) == "FORMAT" && accept("DATE")) {
      accept("FORMAT");
      accept("IS");
      take("the date's pattern");
    } else if (accept("JUST JUSTIFIED")) {
      accept("RIGHT");
    } else if (!accept("USAGE SIGN IS EXTERNAL GLOBAL VOLATILE GROUP-USAGE")) {
      complain(format("'{}' is no clause that is read, in the entry of {}{}",
                      printable(source_.tokens[source_.next].text), item.shown_name(),
                      parse_integer(word) ? "; does that lack its period?" : ""));
    }
  }

  // Layouts that no compiler has seen call fields SIGN or VALUE, which would else pass for clauses of a
  // FILLER.
  bool is_at_name() const {
    const UsageWord* usage = usage_named(peek());
    const bool changes_size = usage != nullptr && usage->size == 0 && usage->storage != Storage::display;
    return !at_period() && (!starts_clause(peek()) || (is_among(peek(1), "PIC PICTURE") && !changes_size));
  }

  void read_entry() {
    const std::string number = peek();
    const int64_t level = number.size() <= 2 ? parse_integer(number).value_or(0) : 0;
    if (level < 1 || (level > 49 && level != renames_level && level != lone_level &&
                      level != constant_level && level != condition_level))
      complain(format("'{}' is no level number", printable(source_.tokens[source_.next].text)));
    if (++entries_ > most_items) complain(format("there are more than the limit of {} entries", most_items));
    Entry entry{{.level = level == lone_level ? 1 : static_cast<int>(level), .line = line()}};
    ++source_.next;
    if (level == condition_level) return read_condition();
    if (is_at_name() && !accept("FILLER")) {
      if (peek().empty() || parse_integer(peek()))
        complain(format("'{}' is no name", printable(source_.tokens[source_.next].text)));
      entry.item.name = take("a name").text;
    }
    if (level == constant_level && accept("VALUE")) {
      accept("IS");
      const std::string value = take("a value").text;
      if (at_period()) constants_[to_upper(entry.item.name)] = value;
    }
    if (level == constant_level || level == renames_level) {
      while (!at_period()) take_value();
      return;
    }
    while (!at_period()) read_clause(entry);
    open_entry(std::move(entry));
  }

  void open_entry(Entry entry) {
    while (open_.back().item.level >= entry.item.level) close_entry();
    // A copybook may start below level 01.
    if (open_.size() == 1 && entry.item.level > 1) open_entry({{.level = 1, .line = entry.item.line}});
    const Entry& parent = open_.back();
    Item& item = entry.item;
    if (!parent.item.picture_text.empty())
      complain_of(item, format("has a higher level than {}, which has a picture and so is no group",
                               parent.item.shown_name()));
    if (entry.usage == nullptr) entry.usage = parent.usage;
    if (!entry.states_sign) {
      item.sign_leads = parent.item.sign_leads;
      item.sign_is_separate = parent.item.sign_is_separate;
    }
    item.is_synchronized = item.is_synchronized || parent.item.is_synchronized;
    const std::vector<Item>& siblings = parent.item.children;
    item.redefines = item.level == 1 ? !siblings.empty() : !entry.redefined.empty();
    if (item.level > 1 && item.redefines) {
      auto other = siblings.rbegin();
      while (other != siblings.rend() && to_upper(other->shown_name()) != entry.redefined && other->redefines)
        ++other;
      if (other != siblings.rend() && to_upper(other->shown_name()) != entry.redefined)
        complain_of(item,
                    format("redefines {}, which is not the item before it at its level", entry.redefined));
      // What the copybook's first item redefines is outside it.
      item.redefines = other != siblings.rend();
      if (!item.redefines && (open_.size() > 2 || !parent.item.name.empty()))
        complain_of(item, format("redefines {}, but is the first item of its group", entry.redefined));
    }
    open_.push_back(std::move(entry));
  }

  void settle_storage(Entry& entry) const {
    using Category = Picture::Category;
    Item& item = entry.item;
    Picture& picture = item.picture;
    const UsageWord& usage = entry.usage != nullptr ? *entry.usage : usage_words[0];
    item.storage =
        picture.category == Category::national && entry.usage == nullptr ? Storage::national : usage.storage;
    item.stated_size = usage.size;
    if (usage.size > 0) {
      // Some tools write a picture beside a float, where it means nothing.
      if (!item.picture_text.empty() && !item.is_float())
        complain_of(item, "has a usage that takes no picture");
      picture = {.category = Category::number, .is_signed = usage.is_signed && !entry.is_unsigned};
    } else if (item.picture_text.empty()) {
      complain_of(item, "has neither a picture nor items below it");
    } else if (picture.category == Category::text && picture.characters <= 8 &&
               item.storage >= Storage::native_binary) {
      item.stated_size = picture.characters;
      picture = {.category = Category::number};
    } else if (item.storage != Storage::display &&
               picture.category !=
                   (item.storage == Storage::national ? Category::national : Category::number)) {
      complain_of(item, format("has the picture {}, which is not read with its usage", item.picture_text));
    } else if (picture.category == Category::national && item.storage == Storage::display) {
      item.storage = Storage::national;
    }
    if (item.storage == Storage::unsigned_packed && picture.is_signed) item.storage = Storage::packed;
    if (item.storage != Storage::display || picture.category != Category::number || !picture.is_signed)
      item.sign_leads = item.sign_is_separate = false;
  }

  void close_entry() {
    Entry entry = std::move(open_.back());
    open_.pop_back();
    if (!entry.item.is_group()) settle_storage(entry);
    open_.back().item.children.push_back(std::move(entry.item));
  }

  SourceForm form_;
  const CopybookReading& reading_;
  Source source_;
  std::vector<Entry> open_ = std::vector<Entry>(1);  // The root, and the groups down to the last entry.
  std::map<std::string, std::string> constants_;
  size_t entries_ = 0;
  size_t copies_ = 0;
};

// All that decides what is read from a record.
std::string outline(const Item& root) {
  std::string text = format("{}\n", root.children.size());
  for_each_item(root, [&](const Item& item, const Ancestors&) {
    if (item.level > 1 || !item.is_group())
      text += format("{} {} {} {} {} {}\n", item.level, item.name, item.picture_text,
                     static_cast<int>(item.storage), item.redefines, item.occurrences());
  });
  return text;
}

void visit_below(const Item& group, Ancestors& ancestors,
                 const std::function<void(const Item&, const Ancestors&)>& visit) {
  for (const Item& item : group.children) {
    visit(item, ancestors);
    ancestors.push_back(&item);
    visit_below(item, ancestors, visit);
    ancestors.pop_back();
  }
}

}  // namespace

void for_each_item(const Item& root, const std::function<void(const Item&, const Ancestors&)>& visit) {
  Ancestors ancestors;
  visit_below(root, ancestors, visit);
}

Item read_copybook(std::string_view text, const std::string& name, const CopybookReading& reading) {
  if (reading.form) return Parser(*reading.form, reading).read(text, name);
  std::optional<CopybookError> furthest;
  const auto attempt = [&](SourceForm form) -> std::optional<Item> {
    try {
      return Parser(form, reading).read(text, name);
    } catch (const CopybookError& error) {
      if (!furthest || error.line() > furthest->line()) furthest = error;
      return std::nullopt;
    }
  };
  std::optional<Item> free = attempt(SourceForm::free);
  // If what lies past column 72 reads as COBOL, it is no sequence number.
  std::optional<Item> with_columns = attempt(SourceForm::variable);
  if (!with_columns) with_columns = attempt(SourceForm::fixed);
  if (!free && !with_columns) throw CopybookError(*furthest);
  if (free && with_columns && outline(*free) != outline(*with_columns)) {
    fail(
        "{} has other fields in free form than in fixed form, where columns 1 to 6 are ignored; "
        "--source-form says which it is",
        name);
  }
  return std::move(free ? *free : *with_columns);
}

}  // namespace galaxy::workers::records
