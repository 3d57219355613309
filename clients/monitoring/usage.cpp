#include "clients/commands.h"
#include "clients/common/options.h"
#include "clients/common/table.h"
#include "protocol/connection.h"
#include "protocol/moment.h"

namespace galaxy {

ExitStatus usage_command(const Words& words) {
  const Arguments arguments(
      {"galaxy usage [OPTIONS]",
       "Totals what has been used, by user and account. Only an operator sees other users.",
       {{"since", "DATE", "from this day on, counting whole days in UTC"},
        {"user", "USER", "only this user"},
        {"account", "NAME", "only this account"},
        json_option},
       "galaxy usage --since 2026-10-01"},
      words);
  if (!arguments.operands().empty()) fail_usage("galaxy usage takes no operands");
  const auto since = arguments.value("since");
  const Time from = since ? parse_moment(*since + " 0:00Z", now()) : Time();
  if (from > now()) fail_usage("--since {} is in the future; give the year too", *since);
  Table table({"USER", "ACCOUNT", ">RUNS", ">CPU", ">ELAPSED", ">PEAK MEMORY", ">PAGES"});
  Value list = Value::List();
  for (const auto& [user, account, runs, used] : Connection().call(ReadLedger{from}).accounts) {
    if (arguments.value("user").value_or(user) != user ||
        arguments.value("account").value_or(account) != account)
      continue;
    table.add({user, account, std::to_string(runs), format_duration(used.cpu), format_duration(used.elapsed),
               format_size(used.peak_memory), std::to_string(used.pages)});
    list.push(Value::object({{"user", user},
                             {"account", account},
                             {"runs", runs},
                             {"cpu_seconds", used.cpu.in_seconds()},
                             {"elapsed_seconds", used.elapsed.in_seconds()},
                             {"peak_memory", used.peak_memory},
                             {"pages", used.pages}}));
  }
  print_text(arguments.has("json") ? to_json(list) : table.text(terminal_width()));
  return ExitStatus::done;
}

}  // namespace galaxy
