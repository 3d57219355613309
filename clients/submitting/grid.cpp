#include "clients/submitting/grid.h"

#include <numeric>

#include "base/files.h"
#include "clients/common/options.h"
#include "protocol/limits.h"

namespace galaxy {
namespace {

bool reads_like_range(std::string_view text) {
  if (take_while(text, is_digit).empty()) return false;
  const std::string_view mark = take_while(text, [](char c) { return !is_digit(c); });
  return ((mark == ".." || mark == "-") && is_id(text)) || (mark == " " && !text.empty());
}

}  // namespace

Words with_grids_separated(const Words& words) {
  Words separated;
  bool options_ended = false;
  for (const std::string& word : words) {
    options_ended = options_ended || word == "--";
    const bool follows_axis = separated.size() > 1 && separated.end()[-2] == "--grid";
    const size_t equals = word.find('=');
    if (!options_ended && follows_axis && equals != word.npos && is_variable_name(word.substr(0, equals)) &&
        !file_exists(word))
      separated.emplace_back("--grid");
    if (!options_ended && follows_axis && word.find_first_not_of("0123456789.") == word.npos &&
        !file_exists(word))
      fail_usage("--grid takes commas between the values, as in {},{}", separated.back(), word);
    separated.push_back(word);
  }
  return separated;
}

void read_grid(const Words& axes, Submit& submit) {
  size_t members = 1;
  for (const std::string& text : axes) {
    const size_t equals = std::min(text.find('='), text.size());
    const Axis axis{text.substr(0, equals), split(text.substr(std::min(equals + 1, text.size())), ',')};
    if (!is_variable_name(axis.name) || std::count(axis.values.begin(), axis.values.end(), "") > 0)
      fail_usage("--grid takes a variable's name and its values, as in RATE=0.1,0.2, not '{}'", text);
    if (text.find('\n') != text.npos)
      fail_usage("--grid takes commas between the values of {}, and not new lines; seq -s, writes those",
                 axis.name);
    for (const std::string& change : submit.switches.variables) {
      if (change.substr(0, change.find('=')) == axis.name)
        fail_usage("--grid sets {}, so --env and --unset cannot", axis.name);
    }
    if (axis.name.starts_with("GALAXY_"))
      fail_usage("--grid cannot set {}: such names are GALAXY's own", axis.name);
    for (const Axis& earlier : submit.grid) {
      if (earlier.name == axis.name)
        fail_usage("--grid names {0} twice; put commas between its values, as in {0}=$(seq -s, 1 10)",
                   axis.name);
    }
    if (const std::string& value = axis.values[0]; axis.values.size() == 1 && reads_like_range(value))
      warn("--grid takes '{}' as one value; put commas between them, as {}=$(seq -s, FIRST LAST) does", value,
           axis.name);
    if ((members *= axis.values.size()) > largest_array)
      fail("an array may have {} members at most", largest_array);
    submit.grid.push_back(axis);
  }
  submit.indexes.resize(members);
  std::iota(submit.indexes.begin(), submit.indexes.end(), 1);
}

}  // namespace galaxy
