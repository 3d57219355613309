#include "base/arguments.h"
#include "base/files.h"
#include "base/process.h"
#include "clients/commands.h"
#include "protocol/connection.h"

namespace galaxy {

ExitStatus please_command(const Words& words) {
  const Arguments arguments({"galaxy please [--wait] TEXT...",
                             "Sends the operator a message, from a job or from anywhere else.",
                             {{"wait", "", "ask it as a question, and print the answer", 'w'}},
                             "reel=$(galaxy please --wait 'Which reel is next?')"},
                            words);
  if (arguments.operands().empty()) fail_usage("galaxy please needs a text");
  Connection connection;
  const Tell tell{random_token(), join(arguments.operands(), " "), connection.instance().enclosing_job(),
                  arguments.has("wait"), long_patience};
  OperatorMessage message;
  while ((message = connection.call(tell)).open) {
  }
  if (tell.question && !message.answer) fail("the question lapsed without an answer");
  if (tell.question) print("{}\n", *message.answer);
  return ExitStatus::done;
}

}  // namespace galaxy
