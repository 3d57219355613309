#include "clients/common/options.h"

#include "base/files.h"
#include "base/process.h"
#include "base/strings.h"
#include "protocol/id_range.h"
#include "protocol/limits.h"
#include "protocol/moment.h"

namespace galaxy {
namespace {

constexpr int64_t many = 1'000'000'000;

std::optional<bool> read_pair(const Arguments& arguments, const std::string& name) {
  const bool yes = arguments.has(name), no = arguments.has("no-" + name);
  if (yes && no) fail_usage("--{0} and --no-{0} contradict each other", name);
  return yes || no ? std::optional(yes) : std::nullopt;
}

RequestIds read_ids(const Arguments& arguments, std::string_view name, Lookup lookup) {
  RequestIds ids;
  for (std::string list : arguments.values(name)) {
    std::replace(list.begin(), list.end(), ',', ' ');
    if (trim(list).empty()) fail_usage("--{} needs a request's id", name);
    for (const std::string& word : split_words(list)) {
      for (const RequestId id : is_id(word) || lookup == nullptr ? RequestIds{parse_id(word)} : lookup(word))
        ids.push_back(id);
    }
  }
  return ids;
}

std::optional<std::vector<Demand>> read_demands(const Arguments& arguments) {
  Words items;
  for (const std::string& list : arguments.values("resource")) {
    for (const std::string& item : split(list, ',')) items.push_back(item);
  }
  if (const auto gpus = arguments.value("gpus")) items.push_back("gpu=" + *gpus);
  std::vector<Demand> demands;
  for (const std::string& item : items) {
    const size_t mark = item.find('=');
    const auto count = mark == std::string::npos ? 1 : parse_integer(item.substr(mark + 1));
    if (mark == 0 || item.empty() || count < 1)
      fail_usage("a resource is NAME or NAME=COUNT, not '{}'", item);
    demands.push_back({to_lower(item.substr(0, mark)), *count});
  }
  if (arguments.has("gpus")) demands.back().separate = demands.back().count > 1;
  return demands.empty() ? std::nullopt : std::optional(demands);
}

// A bare number is seconds from now. Elsewhere it is a time of day, or a job.
std::optional<Time> read_moment(const Arguments& arguments, std::string_view name) {
  const auto text = arguments.value(name);
  if (!text) return std::nullopt;
  const bool may_be_ids = name == "after" && !text->empty() &&
                          (text->find_first_not_of("0123456789,- ") == text->npos || is_variable_name(*text));
  const std::string for_ids = may_be_ids ? format(". If a job is meant, write --needs {}", *text) : "";
  Time time;
  try {
    time = parse_moment(*text, now());
  } catch (const Error& error) {
    fail_usage("{}{}", error.what(), for_ids);
  }
  if (text->find_first_not_of("0123456789.") == text->npos && *text != "0") {
    warn(
        "--{0} {1} is taken as {1} seconds from now, {2}; +{1} says so. A time of day is written like "
        "18:00{3}",
        name, *text, format_time(time, "%H:%M:%S"), for_ids);
  }
  return time;
}

Words read_variables(const Arguments& arguments) {
  Words changes;
  for (const std::string& text : arguments.values("env")) {
    const std::string name = text.substr(0, text.find('='));
    const char* present = getenv(name.c_str());
    if (!is_variable_name(name) || (name == text && present == nullptr))
      fail_usage("--env takes NAME=VALUE, or the NAME of a variable that is set here, not '{}'", name);
    changes.push_back(name == text ? format("{}={}", name, present) : text);
  }
  for (const std::string& name : arguments.values("unset")) {
    if (!is_variable_name(name)) fail_usage("--unset takes a variable's name, not '{}'", name);
    changes.push_back(name);
  }
  return changes;
}

void read_output_options(const Arguments& arguments, Switches& switches) {
  if (const auto path = arguments.value("stderr"))
    switches.error_file = path->empty() ? "" : absolute_path(*path);
  if (const auto text = arguments.value("log-limit")) {
    switches.log_limit = parse_size(*text);
    if (!switches.log_limit || (switches.log_limit > 0 && switches.log_limit < 1000))
      fail_usage("--log-limit takes a size from 1K up, such as 10M, or 0 for no limit, not '{}'", *text);
  }
  if (const auto text = arguments.value("output"); text && text->find_first_of("./") != text->npos)
    fail_usage("--output says when to print the log: log, nolog or error. For its file, write --log {}",
               *text);
  if (const auto choice = arguments.choice("output", {"log", "nolog", "error"}))
    switches.output = static_cast<LogOutput>(*choice);
}

void read_limits(const Arguments& arguments, Switches& switches) {
  switches.time = read_duration(arguments, "time");
  switches.wall = read_duration(arguments, "wall");
  switches.grace = read_duration(arguments, "grace");
  switches.pages = arguments.integer("pages", 0, many);
  switches.cores = arguments.integer("cores", 1, many);
  switches.resources = read_demands(arguments);
  if (const auto text = arguments.value("memory")) {
    switches.memory = parse_size(*text);
    if (!switches.memory) fail_usage("--memory takes a size such as 512M or 2G, not '{}'", *text);
    if (switches.memory > 0 && switches.memory < 1 << 20)
      fail_usage("--memory {} is under a megabyte; did you mean {}M?", *text, *text);
  }
}

}  // namespace

Options operator+(Options first, const Options& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Options request_options() {
  return {{"name", "NAME", "the request's name"},
          {"priority", "N", "from 1 to 62; higher goes first (default 10)"},
          {"hold", "", "do not start until released"},
          {"after", "TIME", "do not start before 18:00, +90m, 'tomorrow 6:00', 2026-10-17T18:00"},
          {"deadline", "TIME", "grow more urgent as this nears, and report it if missed"},
          {"depend", "N", "wait until this count is 0; modify takes +N and -N too"},
          {"needs", "ID...", "run after these ids or names succeed, and fail if one does not"},
          {"follows", "ID...", "run after these end in any way"},
          {"account", "NAME", "what the use is charged to"},
          {"sequence", "N", "a number of your own for the request"},
          {"notify", "", "run the configured notify command when it ends"}};
}

Options job_options() {
  return {{"log", "FILE", "append the log to this file"},
          {"stderr", "FILE", "append standard error to this file, and not to the log"},
          {"log-limit", "SIZE", "keep only this much of the output, from its beginning and its end: 10M"},
          {"env", "NAME=VALUE...", "set a variable for the job"},
          {"unset", "NAME...", "remove a variable from the job's environment"},
          {"supersede", "", "replace the log instead of appending to it"},
          {"output", "WHEN", "print the log: log (always), nolog or error"},
          {"delete-log", "", "delete the log once it is printed, or the job has succeeded unprinted"},
          {"no-delete-log", "", "keep the log"},
          {"pages", "N", "print this many pages at most, the log included"},
          {"time", "SPAN", "limit the CPU time: 90, 90m, 2h or 1:30:00; 0 for no limit"},
          {"wall", "SPAN", "limit the elapsed time"},
          {"grace", "SPAN", "the time from SIGTERM to SIGKILL when the job is ended (default 2 seconds)"},
          {"memory", "SIZE", "limit the memory of all the job's processes: 512M, 2G"},
          {"cores", "N", "take this many streams' worth of cores"},
          {"resource", "NAME=N...", "take N shares of a configured resource"},
          {"gpus", "N", "give it N different GPUs"},
          {"retries", "N", "try again this often after a failure"},
          {"retry-delay", "SPAN", "the wait before the first retry, which then doubles"},
          {"every", "SPAN", "run again at this interval, until cancelled"},
          {"cron", "EXPRESSION", "run at these times, until cancelled: '30 2 * * mon-fri'"},
          {"restart", "", "run again if the job is lost in a crash"},
          {"no-restart", "", "fail if it is lost"},
          {"unique", "", "run alone among your jobs in its directory, as control files do"},
          {"no-unique", "", "share its directory with other jobs"},
          {"assistance", "", "a control file may ask the operator questions, as by default"},
          {"no-assistance", "", "a control file asks none, so any stream may run it"},
          {"errors", "RULE", "status: in a control file, lines that start with ? are no errors; or output"},
          {"tag", "LABEL", "begin a control file at this label"},
          {"begin", "LINE", "begin a control file at this line"},
          {"on", "WHERE", "local or slurm"},
          {"partition", "NAME", "the Slurm partition"}};
}

std::optional<Duration> read_duration(const Arguments& arguments, std::string_view name) {
  const auto text = arguments.value(name);
  const auto span = text ? parse_duration(*text) : std::nullopt;
  if (text && !span)
    fail_usage("--{} takes a time such as 90, 90m, 2h, 1d or 1:30:00, not '{}'", name, *text);
  if (span > hours(24 * 3650)) fail_usage("QUETTL Time too large: --{} stops at ten years", name);
  return span;
}

bool is_id(std::string_view word) {
  return !word.empty() && std::all_of(word.begin(), word.end(), is_digit);
}

bool is_variable_name(std::string_view word) {
  return !word.empty() && !is_digit(word[0]) &&
         std::all_of(word.begin(), word.end(), [](char c) { return is_alphanumeric(c) || c == '_'; });
}

std::optional<std::string> read_shell_line(const Arguments& arguments) {
  auto line = arguments.value("command");
  if (line && trim(*line).empty()) fail_usage("-c needs a shell line, and this one is empty");
  if (line && is_id(*line)) fail_usage("-c takes a shell line; for {0} cores, write --cores {0}", *line);
  return line;
}

RequestId parse_id(std::string_view text) {
  const auto number = is_id(text) ? parse_integer(text) : std::nullopt;
  if (!number) fail_usage("a request's id is a number, not '{}'", text);
  return RequestId{*number};
}

Switches read_switches(const Arguments& arguments, Lookup lookup) {
  Switches switches{arguments.value("name"), arguments.value("account"),   arguments.value("log"),
                    arguments.value("tag"),  arguments.value("partition"), arguments.value("cron")};
  if (switches.cron) switches.zone = environment_value("TZ");
  switches.priority = arguments.integer("priority", lowest_priority, highest_priority);
  switches.sequence = arguments.integer("sequence", 1, many * 1000);
  if (arguments.value("begin").value_or("").find_first_of(":+") != std::string::npos)
    fail_usage("--begin takes a control file's line; for a time, write --after");
  switches.begin = arguments.integer("begin", 1, many);
  switches.retries = arguments.integer("retries", 0, many);
  if (const auto text = arguments.value("depend")) {
    const bool relative = text->starts_with('+') || text->starts_with('-');
    (relative ? switches.depend_change : switches.depend) =
        arguments.integer("depend", INT64_MIN / 2, INT64_MAX / 2);
  }
  switches.after = read_moment(arguments, "after");
  switches.deadline = read_moment(arguments, "deadline");
  switches.retry_delay = read_duration(arguments, "retry-delay");
  switches.every = read_duration(arguments, "every");
  read_limits(arguments, switches);
  switches.hold = read_pair(arguments, "hold");
  switches.restart = read_pair(arguments, "restart");
  switches.unique = read_pair(arguments, "unique");
  switches.assistance = read_pair(arguments, "assistance");
  switches.delete_log = read_pair(arguments, "delete-log");
  switches.supersede = read_pair(arguments, "supersede");
  switches.notify = read_pair(arguments, "notify");
  read_output_options(arguments, switches);
  if (const auto choice = arguments.choice("on", {"local", "slurm"}))
    switches.on = *choice == 0 ? Venue::local : Venue::slurm;
  if (const auto choice = arguments.choice("errors", {"output", "status"}))
    switches.errors = static_cast<ErrorRule>(*choice);
  switches.needs = read_ids(arguments, "needs", lookup);
  switches.follows = read_ids(arguments, "follows", lookup);
  switches.dropped = read_ids(arguments, "drop", lookup);
  switches.variables = read_variables(arguments);
  return switches;
}

Words with_id_lists_joined(const Words& words) {
  Words joined;
  bool options_ended = false;
  for (size_t at = 0; at < words.size(); ++at) {
    options_ended = options_ended || words[at] == "--";
    const bool in_list =
        !options_ended && joined.size() > 1 &&
        (joined.end()[-2] == "--needs" || joined.end()[-2] == "--follows" || joined.end()[-2] == "--drop");
    const bool is_operand = at + 1 == words.size() && words[0].starts_with('-');
    in_list && (is_id(words[at]) || is_id_range(words[at])) && !is_operand
        ? void(joined.back() += "," + words[at])
        : joined.push_back(words[at]);
  }
  return joined;
}

Options selection_options() {
  return {{"user", "USER", "only this user's requests"},
          {"named", "NAME", "only those of this name, in which * and ? are wild"}};
}

std::vector<Selection> read_selections(const Arguments& arguments) {
  return read_selections(arguments, arguments.operands());
}

std::vector<Selection> read_selections(const Arguments& arguments, const Words& operands) {
  const Selection common{.name = arguments.value("named").value_or(""),
                         .user = arguments.value("user").value_or("")};
  std::vector<Selection> selections;
  Selection by_id = common;
  for (const std::string& word : operands) {
    if (is_id(word)) {
      by_id.ids.push_back(parse_id(word));
      continue;
    }
    if (word.empty() || !common.name.empty())
      fail_usage("'{}' is neither a request's id nor its only name", word);
    selections.push_back({.name = word, .user = common.user, .mine = true});
  }
  if (!by_id.ids.empty() || selections.empty()) selections.push_back(by_id);
  return selections;
}

std::vector<int64_t> parse_indexes(std::string_view text) {
  std::vector<int64_t> indexes;
  for (const std::string& item : split(text, ',')) {
    const Words stepped = split(item, ':'), ends = split(stepped[0], '-');
    const auto first = parse_integer(ends[0]), last = parse_integer(ends.back());
    const auto step = stepped.size() == 2 ? parse_integer(stepped[1]) : 1;
    if (stepped.size() > 2 || ends.size() > 2 || !first || last < first || step < 1 || last > many * many ||
        step > many) {
      fail_usage("--array takes rising ranges such as 1-100, 0-90:10 or 1,5,7-9, not '{}'", text);
    }
    if ((*last - *first) / *step + indexes.size() >= largest_array)
      fail("an array may have {} members at most", largest_array);
    for (int64_t index = *first; index <= *last; index += *step) indexes.push_back(index);
  }
  std::sort(indexes.begin(), indexes.end());
  if (const auto twice = std::adjacent_find(indexes.begin(), indexes.end()); twice != indexes.end()) {
    fail_usage("--array names the index {} twice", *twice);
  }
  return indexes;
}

}  // namespace galaxy
