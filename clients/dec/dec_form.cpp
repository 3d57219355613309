#include "clients/dec/dec_form.h"

#include <set>

#include "base/strings.h"
#include "protocol/moment.h"

namespace galaxy {
namespace {

class DecReader {
 public:
  DecReader(const Words& names, const std::function<bool(const std::string&)>& exists)
      : names_(names), exists_(exists) {}

  void read(std::string_view word) {
    if (word.starts_with("--")) return void(line_.options.emplace_back(word));
    // The shell has split "/AFTER:17-OCT 18:00".
    if (auto& so_far = switches();
        !so_far.empty() && !word.empty() && is_digit(word[0]) && word.substr(0, 3).find(':') != word.npos &&
        (so_far.back().name == "AFTER" || so_far.back().name == "DEADLINE") && so_far.back().value) {
      *so_far.back().value += " " + take_until(word, "/,");
    }
    if (exists_(std::string(word))) return void(line_.files.push_back({std::string(word)}));
    while (!word.empty()) {
      const std::string path = take_path(word);
      if (word.starts_with('=')) {
        take_name(path);
      } else if (!path.empty()) {
        line_.files.push_back({path});
      }
      if (word.empty()) return;
      const char mark = word[0];
      word.remove_prefix(1);
      if (mark == '/') take_switches(word);
    }
  }

  DecLine take() { return std::move(line_); }

 private:
  static std::string take_until(std::string_view& text, std::string_view ends) {
    const std::string taken(text.substr(0, text.find_first_of(ends)));
    text.remove_prefix(taken.size());
    return taken;
  }

  std::vector<DecSwitch>& switches() {
    return line_.files.empty() ? line_.switches : line_.files.back().switches;
  }

  std::set<std::string> meanings(std::string_view typed) const {
    std::set<std::string> found;
    for (const std::string& entry : names_) {
      const Words names = split(entry, '=');
      if (names[0] == to_upper(typed)) return {names.back()};
      if (!typed.empty() && names[0].starts_with(to_upper(typed))) found.insert(names.back());
    }
    return found;
  }

  std::string take_path(std::string_view& text) const {
    std::string path = take_until(text, "/,=");
    while (text.starts_with('/')) {
      std::string_view rest = text.substr(1);
      const std::string part = take_until(rest, "/,=");
      const bool like_switch = part.find(':') != part.npos || !meanings(part).empty();
      const bool after_file = !path.empty() && exists_(path) && !exists_(path + "/.");
      const bool lone_word =
          path.empty() && rest.empty() && part == to_upper(part) && part.find('.') == part.npos;
      const bool there =
          exists_(path + "/" + part) ||
          (!path.empty() && (exists_(path + "/" + part + ".CTL") || exists_(path + "/" + part + ".ctl")));
      if (!there && (like_switch || after_file || lone_word)) break;
      path += "/" + part;
      text = rest;
    }
    return path;
  }

  void take_name(std::string name) {
    if (line_.name) fail_usage("a command has one equals sign at most");
    if (name.empty() && line_.files.size() == 1) {
      name = line_.files[0].path;
      line_.switches = line_.all_switches();
      line_.files.clear();
    }
    if (!line_.files.empty()) fail_usage("QUESJN Specify jobname left of equal sign, and nothing else");
    line_.name = std::move(name);
  }

  void take_switches(std::string_view& text) {
    for (bool more = true; more; text.remove_prefix(more ? 1 : 0)) {
      const std::string typed = take_until(text, ":/,=");
      const auto found = meanings(typed);
      if (found.size() > 1)
        fail_usage("the switch /{} could be /{}", typed, join({found.begin(), found.end()}, " or /"));
      if (found.empty()) fail_usage("unknown switch /{}{}", typed, suggestion(to_upper(typed), names_));
      DecSwitch given{*found.begin()};
      if (text.starts_with(':')) {
        text.remove_prefix(1);
        given.value = given.name == "LOGNAME" || given.name == "CONNECTED-DIRECTORY"
                          ? take_path(text)
                          : take_until(text, "/,=");
      }
      switches().push_back(std::move(given));
      more = text.starts_with('/');
    }
  }

  const Words& names_;
  const std::function<bool(const std::string&)>& exists_;
  DecLine line_;
};

}  // namespace

std::vector<DecSwitch> DecLine::all_switches() const {
  std::vector<DecSwitch> all = switches;
  for (const DecFile& file : files) all.insert(all.end(), file.switches.begin(), file.switches.end());
  return all;
}

const DecSwitch* DecLine::find(std::string_view wanted) const {
  for (size_t at = 0; at <= files.size(); ++at) {
    for (const DecSwitch& each : at == 0 ? switches : files[at - 1].switches) {
      if (each.name == wanted) return &each;
    }
  }
  return nullptr;
}

DecLine parse_dec_line(const Words& words, const Words& switch_names,
                       const std::function<bool(const std::string&)>& exists) {
  DecReader reader(switch_names, exists);
  for (const std::string& word : words) reader.read(word);
  return reader.take();
}

const std::string& value_of(const DecSwitch& given) {
  if (!given.value || given.value->empty()) fail_usage("/{0} needs a value, as in /{0}:value", given.name);
  return *given.value;
}

std::string keyword_of(const DecSwitch& given, const Words& keywords) {
  const Words found = expansions(value_of(given), keywords);
  if (found.empty() || (found.size() > 1 && !found[1].starts_with(found[0]))) {
    fail_usage("/{} takes {}, not {}", given.name, join(keywords, ", "), *given.value);
  }
  return found[0];
}

Words common_switch_names() {
  return split_words(
      "ACCOUNT AFTER DEADLINE DEPEND DEPENDENCY-COUNT=DEPEND HOLD JOBNAME KILL LIST MODIFY NOTIFY PRIORITY "
      "SEQUENCE USER");
}

bool translate_common_switch(const DecSwitch& given, Words& options) {
  const std::string& name = given.name;
  if (name == "AFTER" || name == "DEADLINE") {
    options.push_back(
        format("--{}={}", to_lower(name), format_iso_time(parse_moment(value_of(given), now(), minutes(1)))));
  } else if (name == "ACCOUNT" || name == "DEPEND" || name == "PRIORITY" || name == "SEQUENCE" ||
             name == "JOBNAME") {
    options.push_back(format("--{}={}", name == "JOBNAME" ? "name" : to_lower(name), value_of(given)));
  } else if (name == "HOLD" || name == "NOTIFY") {
    if (!given.value || keyword_of(given, {"YES", "NO"}) == "YES") options.push_back("--" + to_lower(name));
  } else {
    return false;
  }
  return true;
}

}  // namespace galaxy
