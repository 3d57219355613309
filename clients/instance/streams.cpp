#include "base/files.h"
#include "clients/commands.h"
#include "clients/common/json.h"
#include "clients/common/options.h"
#include "protocol/connection.h"
#include "protocol/limits.h"

namespace galaxy {

ExitStatus streams_command(const Words& words) {
  const Arguments arguments(
      {"galaxy streams [N]",
       "Shows or sets how many jobs run at once. Running jobs are left alone, and 0 starts no more.\n"
       "The number lasts until it is set again, here or in the configuration.",
       {json_option},
       "galaxy streams 4"},
      words);
  const Words& operands = arguments.operands();
  if (operands.size() > 1) fail_usage("streams takes one number, so '{}' has no place", operands[1]);
  Connection connection;
  if (!operands.empty()) {
    const int64_t count = parse_integer(operands[0]).value_or(-1);
    if (count < 0 || count > most_streams)
      fail_usage("streams takes a number from 0 to {}, not '{}'", most_streams, operands[0]);
    connection.call(SetStreams{count});
  }

  const SystemStatus status = connection.call(Inspect());
  int64_t streams = 0, idle = 0, out_of_service = 0;
  for (const Station& station : status.stations) {
    if (station.kind != StationKind::batch_stream) continue;
    ++streams;
    out_of_service += station.in_service() ? 0 : 1;
    idle += station.in_service() && station.running == RequestId::none && station.status.empty() ? 1 : 0;
  }
  if (out_of_service > 0)
    warn("the operator has stopped {} of them; galaxy opr SHOW STATUS says which", out_of_service);
  print_text(arguments.has("json")
                 ? to_json(Value::object({{"streams", streams}, {"idle", idle}, {"stopped", out_of_service}}))
                 : format("{}\n", streams));
  return ExitStatus::done;
}

}  // namespace galaxy
