#include "clients/changing/revision.h"

#include <unistd.h>

#include <set>

#include "base/files.h"
#include "batcon/control_file.h"
#include "batcon/script.h"
#include "clients/common/meaning.h"
#include "clients/common/request_report.h"
#include "clients/printing/print_options.h"
#include "clients/submitting/habits.h"
#include "clients/submitting/job_file.h"
#include "protocol/context.h"

namespace galaxy {
namespace {

constexpr size_t most_files_compared = 20;

// With the conditions that QUASAR will add.
std::vector<Selection> candidates_for(const ChangeAll& change) {
  std::vector<Selection> selections = change.selections;
  for (Selection& selection : selections) selection.finished = change.verb == Verb::rerun;
  return selections;
}

std::optional<Request> first_candidate(Connection& connection, const ChangeAll& change) {
  for (const Selection& selection : candidates_for(change)) {
    const Listing listing = connection.call(List{.selection = selection, .most = 1});
    if (!listing.requests.empty()) return listing.requests[0];
  }
  return std::nullopt;
}

// After a script, submit takes the words after "--" as its arguments. Here they would take its place.
NewCommand command_for(const Job& job, const Words& words) {
  const bool is_script = job.form == JobForm::script;
  NewCommand command = command_of(words, job.directory, job.directory.empty() || is_script);
  if (is_script && command.form == JobForm::command && !is_program(command.words[0], job.directory)) {
    fail_usage("{} is not a program; to give the script other arguments, write: -- {} {}", words[0],
               shell_quote(job.file), shell_line(words));
  }
  return command;
}

NewText present_text(const Job& job) {
  const std::string bytes = read_job_file(job.file);
  if (job.form == JobForm::script) return {job.file, script_text(bytes, job.file)};
  if (const auto problem = wrong_dialect(parse_control_file(bytes, job.file, job.dialect)))
    fail("{}:{}: {}", job.file, problem->line, problem->message);
  return {job.file, bytes};
}

void read_texts(Connection& connection, ChangeAll& change) {
  std::set<std::string> files;
  for (const Selection& selection : candidates_for(change)) {
    connection.for_each(selection, [&](const Request& request) {
      if (request.is_print() || is_finished(request.state()) != (change.verb == Verb::rerun)) return;
      const Job& job = request.batch().job;
      if (has_own_file(job) && files.insert(job.file).second) change.texts.push_back(present_text(job));
    });
  }
  if (files.empty()) fail("--reread finds no script or control file among those requests");
}

}  // namespace

Options revision_options() {
  return {command_option,
          {"reread", "", "take the script or control file as it is now"},
          {"directory", "FOLDER", "run there"},
          {"drop", "ID...", "no longer wait for these, which were given with --needs or --follows"}};
}

Operands read_operands(const Arguments& arguments, Verb verb) {
  const Words& all = arguments.operands();
  const auto dashes =
      all.begin() + static_cast<ptrdiff_t>(arguments.operands_before_dashes().value_or(all.size()));
  const bool chosen = dashes != all.begin() || arguments.has("named") || arguments.has("all") ||
                      (verb == Verb::rerun && arguments.has("name"));
  const bool are_ids = std::all_of(dashes, all.end(), is_id);
  if (chosen && are_ids && dashes != all.end())
    warn("the numbers after -- are taken as ids; as arguments, they need their program before them");
  if (!chosen || are_ids) return {all};
  return {{all.begin(), dashes}, {dashes, all.end()}};
}

void read_revision(Connection& connection, const Arguments& arguments, const Words& command,
                   ChangeAll& change) {
  Switches& switches = change.switches = read_switches(arguments, prerequisites_meant);
  if (change.verb == Verb::rerun) switches.name.reset();  // There it chooses the requests.
  if (switches.log) switches.log = absolute_path(*switches.log);
  switches.print = read_print_options(arguments);
  switches.print.begin_page.reset();  // --begin serves both kinds of request.
  if (!command.empty()) arguments.refuse({"command", "reread"}, "cannot be combined with a command after --");
  if (arguments.has("command")) arguments.refuse({"reread"}, "cannot be combined with -c");

  const bool depends_on_request =
      !command.empty() || switches.log || switches.error_file || switches.print.page_limit;
  const auto first = depends_on_request ? first_candidate(connection, change) : std::nullopt;
  const bool is_job = first && !first->is_print();
  Job job = is_job ? first->batch().job : Job();
  if (is_job) switches.array_limit = std::exchange(switches.print.page_limit, std::nullopt);
  if (const auto directory = arguments.value("directory")) {
    place_job(job, absolute_path(*directory));
    if (access((job.directory + "/.").c_str(), X_OK) != 0) fail_errno("cannot run in {}", job.directory);
    std::tie(switches.directory, switches.real_directory, switches.directory_inode) =
        std::tie(job.directory, job.real_directory, job.directory_inode);
  }
  // QUASAR refuses this for another's job, and says why.
  if (!first || first->origin.uid == geteuid()) check_output_files(job, switches.log, switches);
  if (const auto line = read_shell_line(arguments)) switches.command = {JobForm::shell_line, {*line}};
  if (!command.empty()) switches.command = command_for(job, command);
  if (arguments.has("reread")) read_texts(connection, change);
}

Words changed_file_warnings(Connection& connection, const RequestIds& ids) {
  Words warnings;
  if (ids.empty()) return warnings;
  std::set<std::string> files;
  const RequestIds some(ids.begin(), ids.begin() + std::min<ptrdiff_t>(std::ssize(ids), 500));
  connection.for_each({.ids = some, .unless_pruned = true}, [&](const Request& request) {
    if (request.is_print() || files.size() == most_files_compared) return;
    const Job& job = request.batch().job;
    if (!has_own_file(job) || !file_exists(job.file) || !files.insert(job.file).second) return;
    std::string kept;
    connection.fetch(request.id, job.file_number, [&](std::string_view bytes) { kept += bytes; });
    if (!holds_text(job.file, kept)) {
      warnings.push_back(
          format("{} has changed since request {} was submitted, and the submitted version runs; --reread "
                 "takes the new one",
                 job.file, number_of(request.id)));
    }
  });
  return warnings;
}

}  // namespace galaxy
