// `galaxy cosy`.
#include "workers/common/units.h"
#include "workers/common/workspace.h"
#include "workers/cosy/diagnostic.h"
#include "workers/cosy/job.h"
#include "workers/cosy/short_forms.h"

namespace galaxy::workers::cosy {
namespace {

const Usage job_usage{
    "galaxy cosy [run] --cards FILE [--unit LUN=PATH]... [--library DIR] [--force]",
    "Runs an MPX job, or COSY's control cards alone. The log and listings go to standard output.",
    {cards_option,
     {"unit", "LUN=PATH...", "Bind a logical unit, or PUN, to a file"},
     library_option,
     force_option},
    "galaxy cosy --cards update.job --unit 20=old.tap --unit 30=new.tap"};

ExitStatus run_cards(const Arguments& arguments) {
  require_operands(arguments, 0, 0, job_usage);
  if (!arguments.has("cards")) fail_usage("--cards is missing; the form is: {}", job_usage.synopsis);
  return run_job(arguments);
}

ExitStatus run(const Words& words) {
  if (!words.empty() && words[0].starts_with('-') && words[0] != "--help" && words[0] != "-h")
    return run_cards(Arguments(job_usage, words));
  std::vector<Subcommand> commands = short_forms();
  commands.push_back({"run", &job_usage, run_cards});
  try {
    return run_subcommand(
        "galaxy cosy", "Keeps source decks in CDC's compressed symbolic libraries, on disk, tape or cards.",
        commands, words);
  } catch (const Diagnostic& diagnostic) {
    // Outside a job, MPX's routines and status words would explain nothing.
    if (diagnostic.aborts()) fail("{}", diagnostic.cause());
    throw;
  }
}

}  // namespace
}  // namespace galaxy::workers::cosy

int main(int argc, char** argv) {
  return galaxy::run_program(argc, argv, galaxy::workers::cosy::run);
}
