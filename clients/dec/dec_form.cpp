#include "clients/dec/dec_form.h"

#include "base/error.h"
#include "base/strings.h"

namespace galaxy {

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
    const DecMoment moment = parse_dec_moment(value_of(given), now());
    if (!moment.guess.empty()) warn("/{}: {}", name, moment.guess);
    options.push_back(format("--{}={}", to_lower(name), format_iso_time(moment.time)));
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

std::string in_typed_terms(std::string message, const DecLine& line) {
  const Words renamed = split_words("CORE=memory JOBNAME=name LOGNAME=log CONNECTED-DIRECTORY=directory");
  for (const DecSwitch& given : line.all_switches()) {
    std::string option = "--" + to_lower(given.name);
    for (const std::string& entry : renamed) {
      if (entry.starts_with(given.name + "=")) option = "--" + entry.substr(given.name.size() + 1);
    }
    for (size_t at = message.find(option); at != message.npos; at = message.find(option, at + 1)) {
      const char next = message[at + option.size()];
      if (!is_letter(next) && next != '-') message.replace(at, option.size(), "/" + given.name);
    }
  }
  return message;
}

}  // namespace galaxy
