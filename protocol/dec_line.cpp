#include "protocol/dec_line.h"

#include <fnmatch.h>

#include "base/error.h"
#include "base/files.h"
#include "base/path.h"
#include "base/process.h"
#include "base/strings.h"
#include "protocol/deck_files.h"

namespace galaxy {
namespace {

class DecReader {
 public:
  DecReader(const Words& names, const std::function<bool(const std::string&)>& exists, DecForm form)
      : names_(names), exists_(exists), form_(form), ends_(form == DecForm::request ? "/,=" : "/,") {}

  void read(std::string_view word) {
    if (form_ == DecForm::request && word.starts_with("--")) return void(line_.options.emplace_back(word));
    // The shell has split "/AFTER:17-OCT 18:00".
    if (auto& so_far = switches(); !so_far.empty() && !word.empty() && is_clock(word) &&
                                   (so_far.back().name == "AFTER" || so_far.back().name == "DEADLINE") &&
                                   so_far.back().value) {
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

  bool is_clock(std::string_view word) const {
    const bool is_file = exists_(std::string(word));
    const size_t digits = take_while(word, is_digit).size();
    return digits > 0 &&
           (word.starts_with(':') ? digits <= 2
                                  : digits == 4 && !is_file && (word.empty() || word[0] == '/'));
  }

  std::vector<DecSwitch>& switches() {
    return line_.files.empty() ? line_.switches : line_.files.back().switches;
  }

  std::string take_path(std::string_view& text) const {
    if (std::string_view after = text; take_device(after).kind == DeviceKind::disk) text = after;
    std::string path = take_until(text, ends_);
    while (text.starts_with('/')) {
      std::string_view rest = text.substr(1);
      const std::string part = take_until(rest, ends_);
      const bool like_switch = part.find(':') != part.npos || !switch_meanings(part, names_).empty();
      const bool after_file = !path.empty() && exists_(path) && !exists_(path + "/.");
      const bool alone = path.empty() ? rest.empty() : path.find('/') == path.npos && !exists_(path + "/.");
      const bool lone_word = alone && part == to_upper(part) && part.find('.') == part.npos;
      const bool there =
          exists_(path + "/" + part) ||
          (!path.empty() && (exists_(path + "/" + part + ".CTL") || exists_(path + "/" + part + ".ctl")));
      if (!there && !names_.empty() && (like_switch || after_file || lone_word)) break;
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
      const std::string_view whole = text;
      const TypedSwitch typed = take_switch(text, names_, ends_);
      if (typed.meanings.size() > 1)
        fail_usage("the switch /{} could be /{}", typed.typed, join(typed.meanings, " or /"));
      if (typed.meanings.empty() || (!text.empty() && ends_.find(text[0]) == ends_.npos)) {
        const std::string shown(whole.substr(0, std::min(whole.find(':'), whole.find_first_of(ends_))));
        fail_usage("unknown switch /{}{}", shown, suggestion(to_upper(shown), names_));
      }
      DecSwitch given{typed.meanings[0], typed.value};
      // These values may have slashes of their own.
      if (given.value && (given.name == "LOGNAME" || given.name == "CONNECTED-DIRECTORY")) {
        text = whole.substr(whole.find(':') + 1);
        given.value = take_path(text);
      } else if (given.value && given.name == "SWITCHES") {
        given.value = whole.substr(whole.find(':') + 1);
        text = {};
      }
      switches().push_back(std::move(given));
      more = text.starts_with('/');
    }
  }

  const Words& names_;
  const std::function<bool(const std::string&)>& exists_;
  DecForm form_;
  std::string_view ends_;  // Of a file's name or a switch.
  DecLine line_;
};

Words matches(const std::string& pattern, int flags) {
  Words paths;
  const std::string folder = pattern.substr(0, pattern.rfind('/') + 1);
  if (!is_folder(parent_path(pattern))) return paths;
  for (const std::string& name : list_folder(parent_path(pattern))) {
    if (fnmatch(file_name(pattern).c_str(), name.c_str(), flags | FNM_PERIOD) == 0)
      paths.push_back(folder + name);
  }
  return paths;
}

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
                       const std::function<bool(const std::string&)>& exists, DecForm form) {
  DecReader reader(switch_names, exists, form);
  for (const std::string& word : words) reader.read(word);
  return reader.take();
}

std::optional<std::string> find_file(const std::string& name) {
  if (const auto folder = environment_value(job_files_variable);
      folder && !name.empty() && is_alphanumeric(name[0]) && file_exists(join_path(*folder, name)))
    return join_path(*folder, name);
  if (file_exists(name)) return name;
  if (name.find_first_of("*?[") != std::string::npos) return std::nullopt;
  const Words found = matches(name, FNM_CASEFOLD | FNM_NOESCAPE);
  if (found.size() > 1) fail("{} could be {}", name, join(found, " or "));
  return found.empty() ? std::nullopt : std::optional(found[0]);
}

Words find_files(const std::string& pattern) {
  if (const auto path = find_file(pattern)) return {*path};
  return matches(pattern, FNM_CASEFOLD);
}

}  // namespace galaxy
