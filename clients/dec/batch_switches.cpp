#include "clients/dec/batch_switches.h"

#include <algorithm>

#include "base/files.h"
#include "base/path.h"
#include "base/strings.h"
#include "base/time.h"

namespace galaxy {
namespace {

std::string time_limit(const DecSwitch& given) {
  const auto span = given.value ? parse_duration(*given.value) : hours(1);
  const bool numeric = given.value && given.value->find_first_not_of("0123456789:") == std::string::npos;
  if (span >= hours(64) || (!span && numeric))
    fail_usage(
        "QUETCT Time component too large: /TIME is at most 63:59:59; galaxy submit takes longer limits");
  return given.value.value_or("1h");
}

// Whether it is a size in words or pages of a 36-bit machine, which had at most 4096K words.
bool is_core_size(std::string_view text) {
  const int64_t count = parse_integer(take_while(text, is_digit)).value_or(INT64_MAX);
  const std::string unit = to_upper(text);
  return unit == "K"   ? count <= 4096
         : unit == "P" ? count <= 8192
                       : (unit.empty() || unit == "W") && count <= 4096 << 10;
}

void translate_batch_switch(const DecSwitch& given, Words& options) {
  const std::string& name = given.name;
  const auto yes = [&] {
    return !given.value || keyword_of(given, {"YES", "1", "NO", "0"}).find_first_of("Y1") == 0;
  };
  if (translate_common_switch(given, options)) return;
  if (name == "TIME") {
    options.push_back("--time=" + time_limit(given));
  } else if (name == "TAG" || name == "BEGIN" || name == "PAGES") {
    options.push_back(format("--{}={}", to_lower(name), value_of(given)));
  } else if (name == "CORE" && is_core_size(value_of(given))) {
    warn("/CORE:{} is a size in words or pages, and has no effect; a size such as 500M limits memory",
         *given.value);
  } else if (name == "CORE" || name == "CONNECTED-DIRECTORY") {
    options.push_back((name == "CORE" ? "--memory=" : "--directory=") + value_of(given));
  } else if (name == "LOGNAME") {
    options.push_back("--log=" + with_type(value_of(given), ".LOG"));
  } else if (name == "RESTART" || name == "UNIQUE" || name == "ASSISTANCE") {
    options.push_back((yes() ? "--" : "--no-") + to_lower(name));
  } else if (name == "OUTPUT") {
    const std::string when = keyword_of(given, {"LOG", "ALWAYS", "NOLOG", "ERROR", "ERRORS"});
    options.push_back("--output=" + (when == "ALWAYS" ? "log" : when.substr(0, 5)));
  } else if (name == "LOGDISP") {
    options.emplace_back(keyword_of(given, {"KEEP", "PRESERVE", "DELETE"}) == "DELETE" ? "--delete-log"
                                                                                       : "--no-delete-log");
  } else if (name == "BATCH-LOG") {
    const std::string mode = keyword_of(given, {"APPEND", "SUPERSEDE", "SPOOL"});
    if (mode != "APPEND") options.emplace_back(mode == "SPOOL" ? "--delete-log" : "--supersede");
  } else if (name == "NORESTART" && !given.value) {
    options.emplace_back("--no-restart");
  } else if (name == "PAPER") {
    fail_usage("QUEPSI Paper switch illegal for the input queue");
  } else if (name == "CARDS" || name == "FEET" || name == "TPLOT") {
    warn("/{} has no effect, as there is no punch or plotter", name);
  } else {
    fail_usage("/{}{} has no meaning in this command", name, given.value ? ":" + *given.value : "");
  }
}

}  // namespace

DecLine parse_batch_line(const Words& words) {
  Words names = common_switch_names();
  for (const std::string& name :
       split_words("ALL ASSISTANCE BATCH-LOG BEGIN CARDS CONNECTED-DIRECTORY CORE CREATE DELETE FEET LOGDISP "
                   "LOGDISPOSITION=LOGDISP LOGNAME NORESTART OUTPUT PAGES PAPER READER RESTART "
                   "RESTARTABLE=RESTART TAG TIME TPLOT UNIQUE")) {
    names.push_back(name);
  }
  return parse_dec_line(words, names, file_exists);
}

Words batch_options(const DecLine& line, const Words& except) {
  Words options = line.options;
  for (const DecSwitch& given : line.all_switches()) {
    if (std::count(except.begin(), except.end(), given.name) == 0) translate_batch_switch(given, options);
  }
  return options;
}

std::string with_type(const std::string& path, const std::string& type) {
  return file_extension(path).empty() && !file_exists(path) ? path + type : path;
}

}  // namespace galaxy
