#include "clients/common/options.h"

#include "base/process.h"
#include "base/strings.h"
#include "protocol/limits.h"
#include "protocol/moment.h"

namespace galaxy {
namespace {

constexpr int64_t many = 1'000'000'000;

bool is_id(std::string_view word) {
  return !word.empty() && std::all_of(word.begin(), word.end(), is_digit);
}

std::optional<bool> read_pair(const Arguments& arguments, const std::string& name) {
  const bool yes = arguments.has(name), no = arguments.has("no-" + name);
  if (yes && no) fail_usage("--{0} and --no-{0} contradict each other", name);
  return yes || no ? std::optional(yes) : std::nullopt;
}

RequestIds read_ids(const Arguments& arguments, std::string_view name) {
  RequestIds ids;
  for (std::string list : arguments.values(name)) {
    std::replace(list.begin(), list.end(), ',', ' ');
    if (trim(list).empty()) fail_usage("--{} needs a request's id", name);
    for (const std::string& word : split_words(list)) ids.push_back(parse_id(word));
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

void read_limits(const Arguments& arguments, Switches& switches) {
  switches.time = read_duration(arguments, "time");
  switches.wall = read_duration(arguments, "wall");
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
          {"needs", "ID...", "run after these succeed, and fail if one does not"},
          {"follows", "ID...", "run after these end in any way"},
          {"account", "NAME", "what the use is charged to"},
          {"sequence", "N", "a number of your own for the request"},
          {"notify", "", "run the configured notify command when it ends"}};
}

Options job_options() {
  return {{"log", "FILE", "append the log to this file"},
          {"supersede", "", "replace the log instead of appending to it"},
          {"output", "WHEN", "print the log: log (always), nolog or error"},
          {"delete-log", "", "delete the log once it is printed, or the job has succeeded unprinted"},
          {"no-delete-log", "", "keep the log"},
          {"pages", "N", "print this many pages at most, the log included"},
          {"time", "SPAN", "limit the CPU time: 90, 90m, 2h or 1:30:00; 0 for no limit"},
          {"wall", "SPAN", "limit the elapsed time"},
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
  if (text && !span) fail_usage("--{} takes a time such as 90, 90m, 2h or 1:30:00, not '{}'", name, *text);
  if (span > hours(24 * 3650)) fail_usage("QUETTL Time too large: --{} stops at ten years", name);
  return span;
}

RequestId parse_id(std::string_view text) {
  const auto number = is_id(text) ? parse_integer(text) : std::nullopt;
  if (!number) fail_usage("a request's id is a number, not '{}'", text);
  return RequestId{*number};
}

Switches read_switches(const Arguments& arguments) {
  Switches switches{arguments.value("name"), arguments.value("account"),   arguments.value("log"),
                    arguments.value("tag"),  arguments.value("partition"), arguments.value("cron")};
  if (switches.cron) switches.zone = environment_value("TZ");
  switches.priority = arguments.integer("priority", lowest_priority, highest_priority);
  switches.sequence = arguments.integer("sequence", 1, many * 1000);
  switches.begin = arguments.integer("begin", 1, many);
  switches.retries = arguments.integer("retries", 0, many);
  if (const auto text = arguments.value("depend")) {
    const bool relative = text->starts_with('+') || text->starts_with('-');
    (relative ? switches.depend_change : switches.depend) =
        arguments.integer("depend", INT64_MIN / 2, INT64_MAX / 2);
  }
  if (const auto text = arguments.value("after")) switches.after = parse_moment(*text, now());
  if (const auto text = arguments.value("deadline")) switches.deadline = parse_moment(*text, now());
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
  if (const auto choice = arguments.choice("output", {"log", "nolog", "error"}))
    switches.output = static_cast<LogOutput>(*choice);
  if (const auto choice = arguments.choice("on", {"local", "slurm"}))
    switches.on = *choice == 0 ? Venue::local : Venue::slurm;
  if (const auto choice = arguments.choice("errors", {"output", "status"}))
    switches.errors = static_cast<ErrorRule>(*choice);
  switches.needs = read_ids(arguments, "needs");
  switches.follows = read_ids(arguments, "follows");
  return switches;
}

Words with_id_lists_joined(const Words& words) {
  Words joined;
  bool options_ended = false;
  for (size_t at = 0; at < words.size(); ++at) {
    options_ended = options_ended || words[at] == "--";
    const bool in_list = !options_ended && joined.size() > 1 &&
                         (joined.end()[-2] == "--needs" || joined.end()[-2] == "--follows");
    const bool is_operand = at + 1 == words.size() && words[0].starts_with('-');
    in_list&& is_id(words[at]) && !is_operand ? void(joined.back() += "," + words[at])
                                              : joined.push_back(words[at]);
  }
  return joined;
}

Options selection_options() {
  return {{"user", "USER", "only this user's requests"},
          {"named", "NAME", "only those of this name, in which * and ? are wild"}};
}

std::vector<Selection> read_selections(const Arguments& arguments) {
  const Selection common{.name = arguments.value("named").value_or(""),
                         .user = arguments.value("user").value_or("")};
  std::vector<Selection> selections;
  Selection by_id = common;
  for (const std::string& word : arguments.operands()) {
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
