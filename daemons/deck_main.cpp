// galaxy-deck: all that reads a deck. SPRINT starts it with a user's rights, and `galaxy check` with yours.
#include <unistd.h>

#include "base/privilege.h"
#include "base/strings.h"
#include "batcon/control_file.h"
#include "config/config.h"
#include "protocol/deck_receipt.h"
#include "protocol/instance.h"
#include "sprint/deck_check.h"
#include "sprint/tasks.h"
#include "sprint/translator.h"

namespace galaxy {
namespace {

// SPRINT's own, and those of the control file that it makes, in the order of their cards.
std::vector<DeckProblem> problems_of(const DeckJob& job, NeedsCheck& needs, Value& labels) {
  std::vector<DeckProblem> found = job.problems;
  if (job.fatal_problem() != nullptr) return found;
  for (DeckProblem& problem : needs.unmet_needs(job)) found.push_back(std::move(problem));
  if (job.control_cards.empty()) return found;
  const ControlFile file = parse_control_file(job.control, job.card.name, Dialect::tops20);
  for (const Statement& statement : file.statements) {
    if (statement.type == Statement::Type::label && statement.line < job.control_cards.size())
      labels.push(statement.text);
  }
  for (const Problem& problem : find_problems(file))
    found.push_back({job.control_cards.at(problem.line - 1), printable(problem.message)});
  std::stable_sort(found.begin(), found.end(), [](auto& one, auto& other) { return one.card < other.card; });
  return found;
}

ExitStatus check(const std::string& name, bool json) {
  const Instance instance = Instance::locate();
  const Config config = load_config(instance.config, instance.home);
  Value problems = Value::List(), labels = Value::List();
  NeedsCheck needs(config.reading,
                   join_path(config.reading.decks.directory, safe_file_name(user_name(geteuid()))));
  translate_deck(read_rest(STDIN_FILENO, largest_deck, name), {config.reading, name, "", now(), true},
                 [&](const DeckJob& job) {
                   for (const DeckProblem& problem : problems_of(job, needs, labels)) {
                     problems.push(Value::object({{"line", problem.card}, {"message", problem.message}}));
                     if (!json) print("{}:{}: {}\n", printable(name), problem.card, problem.message);
                   }
                 });
  if (json) print_text(to_json(Value::object({{"labels", labels}, {"problems", problems}})));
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
