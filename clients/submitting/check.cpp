#include <unistd.h>

#include "base/descriptor.h"
#include "base/files.h"
#include "base/path.h"
#include "batcon/control_file.h"
#include "clients/commands.h"
#include "clients/common/become_program.h"
#include "clients/common/options.h"
#include "clients/submitting/job_file.h"
#include "sprint/deck_recognition.h"

namespace galaxy {
namespace {

// A deck's meaning depends on the configuration, which this program does not read.
[[noreturn]] void check_deck(const std::string& bytes, const std::string& path, bool json) {
  const Descriptor copy = memory_file(bytes);
  dup2(copy.get(), STDIN_FILENO);
  become_program("galaxy-deck", {json ? "--check-json" : "--check", path});
}

}  // namespace

ExitStatus check_command(const Words& words) {
  const Arguments arguments({"galaxy check [OPTIONS] FILE",
                             "Reports the faults of a control file or a deck, and runs nothing.",
                             {dialect_option, json_option},
                             "galaxy check payroll.ctl"},
                            words);
  if (arguments.operands().size() != 1) fail_usage("galaxy check takes one file");
  const std::string path = arguments.operands()[0] == "-" ? "-" : find_job_file(arguments.operands()[0]);
  const std::string bytes = read_job_file(path);
  if (!arguments.has("dialect") && file_extension(path) != ".ctl" && looks_like_deck(bytes))
    check_deck(bytes, path, arguments.has("json"));
  const ControlFile file = parse_control_file(bytes, path, read_dialect(arguments));
  const std::vector<Problem> problems = find_problems(file);
  for (const Problem& doubt : find_stray_circumflexes(file, true))
    warn("{}:{}: {}", path, doubt.line, doubt.message);
  Value labels = Value::List(), listed = Value::List();
  for (const Statement& statement : file.statements) {
    if (statement.type == Statement::Type::label) labels.push(statement.text);
  }
  for (const Problem& problem : problems) {
    listed.push(Value::object({{"line", problem.line}, {"message", problem.message}}));
    if (!arguments.has("json"))
      print("{}\n", printable(format("{}:{}: {}", path, problem.line, problem.message)));
  }
  if (arguments.has("json")) print_text(to_json(Value::object({{"labels", labels}, {"problems", listed}})));
  if (!arguments.has("json") && problems.empty()) print("{}: no problems\n", printable(path));
  return problems.empty() ? ExitStatus::done : ExitStatus::failed;
}

}  // namespace galaxy
