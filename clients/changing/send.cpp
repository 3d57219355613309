#include <unistd.h>

#include "batcon/control_file.h"
#include "clients/commands.h"
#include "clients/common/meaning.h"
#include "clients/common/options.h"
#include "protocol/connection.h"
#include "protocol/limits.h"

namespace galaxy {
namespace {

std::string line_from_input() {
  std::string line = read_rest(STDIN_FILENO, longest_operator_message, "standard input");
  if (line.ends_with('\n')) line.pop_back();
  return line;
}

}  // namespace

ExitStatus send_command(const Words& words) {
  const Arguments arguments(
      {"galaxy send [OPTIONS] ID TEXT...\ngalaxy send [OPTIONS] --stdin ID",
       "Types a line at the terminal of your running control file, and presses Enter.",
       {{"keys", "", "read ^C, ^D and ^[ as keys, as in a data line"},
        {"no-enter", "", "do not press Enter"},
        {"secret", "", "keep the text out of the log, even if the program echoes it"},
        {"stdin", "", "take the text from standard input, where ps cannot show it"}},
       "galaxy send 12 yes\ngalaxy send --keys 12 ^D\npass show backup | galaxy send --secret --stdin 12"},
      words);
  const Words& operands = arguments.operands();
  if (arguments.has("stdin") ? operands.size() != 1 : operands.size() < 2)
    fail_usage("galaxy send takes a request's id, and either a text or --stdin");
  Connection connection;
  const RequestIds meant = meaning_of(connection, read_selections(arguments, {operands[0]})[0]).ids;
  if (meant.size() > 1) fail("{} means {} requests; give the id of one", operands[0], meant.size());
  TypeLine line{.id = meant[0], .enter = !arguments.has("no-enter"), .secret = arguments.has("secret")};
  line.keys = arguments.has("stdin") ? line_from_input() : join({operands.begin() + 1, operands.end()}, " ");
  if (arguments.has("keys")) line.keys = convert_circumflexes(line.keys);
  connection.call(line);
  return ExitStatus::done;
}

}  // namespace galaxy
