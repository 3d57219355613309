// galaxy-deck: all that reads a deck. SPRINT starts it with a user's rights, and `galaxy check` with yours.
#include <unistd.h>

#include "base/strings.h"
#include "config/config.h"
#include "protocol/deck_receipt.h"
#include "protocol/instance.h"
#include "sprint/tasks.h"
#include "sprint/translator.h"

namespace galaxy {
namespace {

ExitStatus check(const std::string& name, bool json) {
  const Instance instance = Instance::locate();
  const Config config = load_config(instance.config, instance.home);
  Value problems = Value::List();
  translate_deck(read_rest(STDIN_FILENO, largest_deck, name), {config.reading, name, "", now(), true},
                 [&](const DeckJob& job) {
                   for (const DeckProblem& problem : job.problems) {
                     problems.push(Value::object({{"line", problem.card}, {"message", problem.message}}));
                     if (!json) print("{}:{}: {}\n", printable(name), problem.card, problem.message);
                   }
                 });
  if (json) print_text(to_json(Value::object({{"labels", Value::List()}, {"problems", problems}})));
  if (!json && problems.list().empty()) print("{}: no problems\n", printable(name));
  return problems.list().empty() ? ExitStatus::done : ExitStatus::failed;
}

ExitStatus run(const Words& words) {
  if (words.size() == 2 && words[0].starts_with("--check"))
    return check(words[1], words[0] == "--check-json");
  if (words != Words{"--task"}) fail_usage("galaxy-deck works for SPRINT; use galaxy read or galaxy check");
  serve_task(STDIN_FILENO);
  return ExitStatus::done;
}

}  // namespace
}  // namespace galaxy

int main(int argc, char** argv) {
  return galaxy::run_program(argc, argv, galaxy::run);
}
