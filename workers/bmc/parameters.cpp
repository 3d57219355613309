#include "workers/bmc/parameters.h"

#include <algorithm>

#include "base/strings.h"
#include "media/bcd.h"
#include "workers/bmc/abort.h"

namespace galaxy::workers::bmc {

struct Parameters::Rule {
  enum class Form { flag, number, optional_number, character, name, range };

  std::string_view name;
  std::string_view other_spelling;
  // The devices that take it, by their first letters; L is the printer, and X is text.
  std::string_view inputs;
  std::string_view outputs;
  Form form = Form::flag;
  int64_t least = 0;
  int64_t most = 0;
};

namespace {

using Rule = Parameters::Rule;
using Form = Rule::Form;

constexpr size_t name_size = 12;
constexpr size_t most_page_ranges = 5;
constexpr std::string_view foreign_sets[] = {"IBMF", "IBMC", "IBMEL", "GE225"};

constexpr Rule rules[] = {
    {"B", "", "RTD", "TDPLSX", Form::number, 1, 4095},
    {"LDENS", "LODENS", "T", "T"},
    {"ASA9", "", "T", "T"},
    {"MBCD", "MODBCD", "T", "T"},
    {"MBIN", "", "R", ""},
    {"MIXED", "MODMIX", "R", ""},
    {"NLABEL", "NSTDLB", "T", "T"},
    {"NSER", "NOSRLS", "T", "T"},
    {"R", "RETPER/", "", "T", Form::number, 0, 999},
    {"F", "FIXLNG/", "RT", "TPLX", Form::number, 1, 4095},
    {"MIXL", "", "T", "T"},
    {"IBMF", "", "RT", "TPX"},
    {"IBMC", "", "RT", "TPX"},
    {"IBMEL", "", "RT", "TPX"},
    {"GE225", "", "RT", "TPX"},
    {"ASCII", "", "", "TDPLSX"},
    {"GBCD", "", "", "TDPLSX"},
    {"S2000", "", "R", "P"},
    {"SBUFF", "", "RTD", "TDPLSX"},
    {"CKSUM", "", "R", ""},
    {"NSTRIP", "", "R", ""},
    {"TAKE", "", "R", "", Form::character},
    {"SLEW", "", "", "TDLSX", Form::number, 1, 3},
    {"NMEDIA/NEPRT", "", "TD", ""},
    {"NMEDIA", "", "RTD", "", Form::optional_number, 1, 4095},
    {"EDITP", "", "", "TDSX", Form::optional_number, 3, 999},
    {"MEDIA/", "", "", "TD", Form::number, 0, 15},
    {"U", "", "RTD", "", Form::number, 0, 99999},
    {"S", "", "RTD", "", Form::number, 0, 99999},
    {"X", "", "RTD", "", Form::number, 0, 999999999999},
    {"SERALT", "", "TD", ""},
    {"*", "", "RT", "T", Form::name},
    {"P", "", "RTD", "", Form::range},
    {"Q", "", "RTD", "", Form::range},
    {"NOID", "", "", "TDPLSX"},
    {"COMDK", "", "RTD", ""},
};

bool is_number(std::string_view text) {
  return !text.empty() && std::all_of(text.begin(), text.end(), is_digit);
}

// What follows the name, if `word` is this rule's.
std::optional<std::string> value_for(const Rule& rule, std::string_view spelling, std::string_view word) {
  if (spelling.empty() || !word.starts_with(spelling)) return std::nullopt;
  word.remove_prefix(spelling.size());
  if (rule.form == Form::optional_number && word.size() > 1 && word[0] == '/' && is_number(word.substr(1)))
    return std::string(word.substr(1));
  const bool fits = rule.form == Form::number      ? is_number(word)
                    : rule.form == Form::range     ? !word.empty() && is_digit(word[0])
                    : rule.form == Form::character ? word.size() == 1
                                                   : rule.form == Form::name || word.empty();
  return fits ? std::optional(std::string(word)) : std::nullopt;
}

}  // namespace

const Parameters::Given* Parameters::find(std::string_view name) const {
  const auto found = std::find_if(given_.begin(), given_.end(),
                                  [name](const Given& given) { return given.rule->name == name; });
  return found == given_.end() ? nullptr : &*found;
}

std::optional<std::string> Parameters::text(std::string_view name) const {
  return has(name) ? std::optional(find(name)->value) : std::nullopt;
}

std::optional<int64_t> Parameters::number(std::string_view name) const {
  return parse_integer(text(name).value_or(""));
}

std::string Parameters::place(std::string_view name) const {
  return find(name)->place;
}

std::optional<std::string> Parameters::foreign_set() const {
  for (const std::string_view name : foreign_sets) {
    if (has(name)) return std::string(name);
  }
  return std::nullopt;
}

void Parameters::add(std::string_view operand, const std::string& place) {
  const std::string upper = to_upper(operand);
  std::string_view rest = upper;
  do {
    // A name takes twelve characters, commas and blanks included.
    const size_t size =
        std::min(rest.starts_with('*') ? 1 + name_size : rest.find_first_of(", "), rest.size());
    add_one(std::string(trim_right(rest.substr(0, size))), place);
    rest.remove_prefix(size);
    if (!rest.empty() && rest[0] != ',' && rest[0] != ' ')
      abort_with(Abort::parameter, "{}: a file name has at most {} characters", place, name_size);
  } while (rest.starts_with(',') && !(rest = rest.substr(1)).empty() && rest[0] != ' ');
  if (!trim(rest).empty()) warn("{}: a blank ends the parameters, so '{}' is a comment", place, trim(rest));
}

void Parameters::add_one(const std::string& word, const std::string& card) {
  const std::string place = format("{}: {}", card, word);
  std::vector<std::string> names;
  for (const Rule& rule : rules) {
    names.emplace_back(rule.name);
    auto value = value_for(rule, rule.name, word);
    if (!value) value = value_for(rule, rule.other_spelling, word);
    if (!value) continue;
    if ((side_ == Side::input ? rule.inputs : rule.outputs).empty()) {
      abort_with(Abort::parameter, "{} belongs on a $ {} card", place,
                 side_ == Side::input ? "OUTPUT" : "INPUT");
    }
    const int64_t number = parse_integer(*value).value_or(-1);
    if (rule.most > 0 && !value->empty() && (number < rule.least || number > rule.most)) {
      abort_with(Abort::parameter, "{}: the number is from {} to {}", place, rule.least, rule.most);
    }
    if (value->find_first_not_of(media::gbcd_glyphs) != value->npos)
      abort_with(Abort::parameter, "{} has a character that is not in GBCD", place);
    if (rule.form != Form::range && text(rule.name).value_or(*value) != *value)
      abort_with(Abort::parameter, "{} contradicts {}", place, this->place(rule.name));
    if (rule.form == Form::range) add_pages({&rule, *value, place});
    if (!has(rule.name)) given_.push_back({&rule, *value, place});
    return;
  }
  if (word.empty()) abort_with(Abort::parameter, "{}: a parameter is missing", card);
  abort_with(Abort::parameter, "{} is not a parameter{}", place,
             word.size() > 3 ? suggestion(word, names) : "");
}

void Parameters::add_pages(const Given& given) {
  const auto ends = split(given.value, '/');
  const auto first = parse_integer(ends[0]);
  const auto last = ends.size() == 1 ? INT64_MAX : parse_integer(ends[1]);
  if (!first || !last || ends.size() > 2 || *last < *first)
    abort_with(Abort::parameter, "{}: a range is FIRST or FIRST/LAST", given.place);
  if (pages_.size() == most_page_ranges)
    abort_with(Abort::parameter, "{}: an activity takes at most {} page ranges", given.place,
               most_page_ranges);
  pages_.push_back({*first, *last});
}

void Parameters::exclude(std::string_view first, std::string_view second) const {
  if (has(first) && has(second))
    abort_with(Abort::parameter, "{} cannot be combined with {}", place(second), first);
}

void Parameters::check(Device device) const {
  const char letter = " RTDPLSX"[static_cast<size_t>(device)];
  for (const Given& given : given_) {
    const bool foreign = std::count(std::begin(foreign_sets), std::end(foreign_sets), given.rule->name) > 0;
    if ((side_ == Side::input ? given.rule->inputs : given.rule->outputs).find(letter) ==
        std::string_view::npos) {
      abort_with(foreign ? Abort::transliteration : Abort::parameter, "{} does not apply to the {}",
                 given.place, name_of(device));
    }
    for (const std::string_view other :
         {"IBMF", "IBMC", "IBMEL", "GE225", "ASCII", "GBCD", "S2000", "MBIN"}) {
      if ((foreign || given.rule->name == "ASCII") && other != given.rule->name && has(other)) {
        abort_with(Abort::transliteration, "{} cannot be combined with {}", given.place, other);
      }
    }
  }
  const std::pair<const char*, const char*> exclusive[] = {
      {"ASA9", "MBCD"}, {"MBIN", "MIXED"}, {"MBIN", "S2000"},  {"MBIN", "TAKE"},          {"F", "MIXL"},
      {"NLABEL", "R"},  {"NLABEL", "*"},   {"NSER", "SERALT"}, {"MBCD", "SERALT"},        {"U", "S"},
      {"P", "Q"},       {"P", "X"},        {"Q", "X"},         {"NMEDIA", "NMEDIA/NEPRT"}};
  for (const auto& [first, second] : exclusive) exclude(first, second);
  for (const char* needs_control_word : {"EDITP", "MEDIA/"}) {
    for (const char* form : {"F", "MIXL", "MBCD"}) exclude(form, needs_control_word);
  }
  const auto limit = [&](std::string_view name, int64_t most) {
    if (number(name) > most)
      abort_with(Abort::parameter, "{}: the most for the {} is {} words", place(name), name_of(device), most);
  };
  if (device == Device::disk) limit("B", 320);
  if (device == Device::reader || device == Device::punch) limit("F", 27);
  if (device == Device::printer) limit("F", 22);
  if (device == Device::tape &&
      number("F") >
          number("B").value_or(320) - (side_ == Side::output && !has("NSER") && !has("MBCD") ? 1 : 0)) {
    abort_with(Abort::parameter, "{}: the record does not fit a block; Bxxxx makes that larger", place("F"));
  }
  if ((device == Device::tape || device == Device::disk) && has("SLEW") && !has("EDITP"))
    abort_with(Abort::parameter, "{} needs EDITP, or a printer", place("SLEW"));
}

std::vector<std::string> Parameters::without_effect(Device device) const {
  std::vector<std::string> names;
  for (const char* name : {"LDENS", "SBUFF"}) {
    if (has(name)) names.emplace_back(name);
  }
  if (has("B") && device >= Device::punch) names.push_back("B" + *text("B"));
  if (number("NMEDIA")) names.push_back("THE /" + *text("NMEDIA") + " OF NMEDIA");
  return names;
}

}  // namespace galaxy::workers::bmc
