#include "clients/submitting/submit.h"

#include <unistd.h>

#include "base/files.h"
#include "base/process.h"
#include "base/text_reader.h"
#include "batcon/script.h"
#include "clients/commands.h"
#include "clients/common/meaning.h"
#include "clients/common/options.h"
#include "clients/common/table.h"
#include "clients/submitting/grid.h"
#include "clients/submitting/habits.h"
#include "clients/submitting/job_file.h"
#include "clients/submitting/report.h"
#include "protocol/context.h"
#include "protocol/limits.h"
#include "protocol/surroundings.h"

namespace galaxy {
namespace {

Usage submit_usage() {
  const Options own = {
      command_option,
      {"wait", "", "wait for the end; the exit status tells whether it succeeded", 'w'},
      {"follow", "", "wait, and show the log as it is written", 'f'},
      exit_code_option,
      json_option,
      {"grid", "NAME=a,b,c...", "run once for each combination of values, given in $NAME"},
      {"array", "A-B", "run once for each index, given in $GALAXY_ARRAY_INDEX; A-B%N sets --limit"},
      {"from", "LIST", "run each line of a file, or of - for standard input, as a shell command"},
      {"limit", "N", "run at most N members of the array or list at once"},
      {"stop-after", "N", "after N members have failed, cancel those that have not started"},
      {"key", "NAME", "if an unfinished request of yours has this key, report it and make no other"},
      {"directory", "FOLDER", "run there instead of here"},
      dialect_option};
  return {
      "galaxy submit [OPTIONS] -- COMMAND [ARGUMENT...]\ngalaxy submit [OPTIONS] -c 'LINE'\n"
      "galaxy submit [OPTIONS] SCRIPT | FILE.ctl [-- ARGUMENT...]\ngalaxy submit [OPTIONS] --from LIST",
      "Queues a job, which runs with your directory, environment and umask. A script or control file is "
      "copied\n"
      "at once, so you may go on editing it. The request is on disk when its id is printed.",
      own + request_options() + job_options(),
      "galaxy submit -- make -j4 test\ngalaxy submit -c 'zcat log.gz | grep ERROR >errors'\n"
      "galaxy submit --after 22:00 --retries 3 train.py -- --epochs 10\n"
      "galaxy submit --name sweep --grid RATE=0.1,0.2 --grid SEED=1,2,3 -c './simulate $RATE $SEED'\n"
      "galaxy submit --needs \"$(galaxy submit -- make)\" -- make install",
      "command wait follow name after needs grid array limit retries wall memory cores gpus"};
}

void read_list(const std::string& path, Submit& submit) {
  const Descriptor file = path == "-" ? Descriptor(dup(0)) : open_file(path);
  TextReader reader(file.get(), path);
  size_t bytes = 0;
  for (std::string line; reader.next(line);) {
    const std::string_view command = trim(line);
    if (command.empty() || command[0] == '#') continue;
    if (line.find('\0') != line.npos)
      fail("{}:{}: a command cannot hold a NUL byte", path, reader.line_number());
    if (command.size() >= 128 << 10)
      fail("{}:{}: Linux takes no shell command over 128 KB; put it in a script", path, reader.line_number());
    if (submit.lines.size() == largest_array || (bytes += line.size()) > largest_message / 2) {
      fail("{}: a list may have {} commands and {} at most", path, largest_array,
           format_size(largest_message / 2));
    }
    submit.lines.emplace_back(command);
    submit.indexes.push_back(std::ssize(submit.lines));
  }
  if (submit.lines.empty()) fail("QUENFI No files in request: {} holds no command", path);
  submit.job.form = JobForm::shell_line;
  submit.job.file = path == "-" ? "" : absolute_path(path);
}

// Returns the copy that the request keeps.
std::string read_file_job(const Arguments& arguments, bool dec_form, Submit& submit) {
  Job& job = submit.job;
  const std::string& typed = arguments.operands()[0];
  const std::string path = typed == "-" ? typed : find_job_file(typed);
  job.command.assign(arguments.operands().begin() + 1, arguments.operands().end());
  if (char magic[4] = ""; !dec_form && path != "-" && S_ISREG(file_status(path).value().st_mode) &&
                          read_fully(open_file(path).get(), magic, 4, path) == 4 &&
                          std::string_view(magic, 4) == "\177ELF") {
    job.command.insert(job.command.begin(), absolute_path(path));
    return "";
  }
  job.file = path == "-" ? "stdin" : absolute_path(path);
  const std::string bytes = read_job_file(path);
  if (trim(bytes).empty()) warn("{} is empty, so the job will do nothing", job.file);
  if (!dec_form && file_extension(path) != ".ctl" && to_upper(bytes.substr(0, 5)) == "$JOB ")
    fail("{} is a deck; give it to galaxy read", path);
  const bool control =
      dec_form || arguments.has("dialect") || file_extension(path) == ".ctl" || bytes.starts_with('@');
  job.form = control ? JobForm::control_file : JobForm::script;
  if (!control) {
    std::string text = script_text(bytes, path);
    for (const std::string& warning : script_warnings(text, path, job.directory)) warn("{}", warning);
    return text;
  }
  job.dialect = read_dialect(arguments);
  vet_control_file(bytes, path, job.dialect, submit.switches);
  return bytes;
}

void check_log(const Submit& submit) {
  const Job& job = submit.job;
  std::optional<std::string> log = submit.switches.log;
  if (!log && job.form == JobForm::control_file)
    log =
        join_path(job.directory, safe_file_name(submit.switches.name.value_or(file_stem(job.file))) + ".log");
  check_output_files(job, log, submit.switches);
}

void take_command(const NewCommand& command, Submit& submit) {
  submit.job.form = command.form;
  submit.job.command = command.words;
  if (command.form == JobForm::shell_line && !submit.switches.name)
    submit.switches.name = name_of_line(command.words[0]);
}

// The variables of a grid reach a command only through a shell, or through its environment.
void check_grid_use(const Submit& submit) {
  const Words& words = submit.job.command;
  if (submit.job.form == JobForm::shell_line ||
      std::any_of(words.begin(), words.end(),
                  [](const std::string& word) { return word.starts_with('-') && word.ends_with('c'); }))
    return;
  Words names = {"GALAXY_ARRAY_INDEX"};
  for (const Axis& axis : submit.grid) names.push_back(axis.name);
  const std::string line = join(words, " ");
  for (const std::string& name : submit.indexes.empty() ? Words() : names) {
    if (line.find("$" + name) == line.npos && line.find("${" + name + "}") == line.npos) continue;
    return warn(
        "${} reaches the program as it stands, since no shell reads its arguments; for one, put the whole "
        "line after -c",
        name);
  }
}

void read_array(const Arguments& arguments, Submit& submit) {
  if (arguments.has("grid")) {
    arguments.refuse({"array", "from"},
                     "cannot be combined with --grid; give the grid another variable instead");
    read_grid(arguments.values("grid"), submit);
  }
  Words parts = split(arguments.value("array").value_or(""), '%');
  if (arguments.has("array")) submit.indexes = parse_indexes(parts[0]);
  submit.array_limit = arguments.integer("limit", 1, most_streams).value_or(0);
  if (parts.size() > 1) {
    if (parts.size() > 2 || submit.array_limit > 0 || parse_integer(parts[1]) < 1)
      fail_usage("--array takes one limit, as in 1-100%4");
    submit.array_limit = *parse_integer(parts[1]);
  }
  submit.stop_after = arguments.integer("stop-after", 1, largest_array).value_or(0);
  if (submit.indexes.empty()) arguments.refuse({"limit", "stop-after"}, "needs --array, --grid or --from");
  check_grid_use(submit);
}

}  // namespace

ExitStatus submit(const Words& words, bool dec_form) {
  const Usage usage = submit_usage();
  const Arguments arguments(
      usage, dec_form ? words : with_dashes_placed(usage, with_grids_separated(with_id_lists_joined(words))));
  if (!arguments.has("wait") && !arguments.has("follow"))
    arguments.refuse({"exit-code"}, "needs --wait or --follow");
  if (arguments.has("follow")) arguments.refuse({"json"}, "cannot share the output with --follow");
  Submit submit{.switches = read_switches(arguments, prerequisites_meant),
                .key = arguments.value("key").value_or("")};
  if (submit.switches.depend_change) fail_usage("only modify adds to or takes from a dependency count");
  if (arguments.has("key") && submit.key.empty()) fail_usage("--key cannot be empty");
  if (submit.switches.every || submit.switches.cron)
    arguments.refuse({"wait"}, "would never return, as a recurring job runs until it is cancelled");
  // To sbatch, it is minutes of elapsed time.
  if (const std::string time = arguments.value("time").value_or("");
      !dec_form && parse_integer(time) > 0 && is_users_terminal(2))
    warn("--time {0} is {0} seconds of CPU time; {0}m is minutes, and --wall limits the elapsed time", time);
  if (submit.switches.log) submit.switches.log = absolute_path(*submit.switches.log);
  place_job(submit.job,
            arguments.has("directory") ? absolute_path(*arguments.value("directory")) : current_folder());
  if (access((submit.job.directory + "/.").c_str(), X_OK) != 0)
    fail_errno("cannot run in {}", submit.job.directory);
  submit.context = submitters_context();

  std::string file;
  if (const auto line = read_shell_line(arguments)) {
    if (!arguments.operands().empty())
      fail_usage("-c takes the whole line in quotes, so '{}' has no place", arguments.operands()[0]);
    arguments.refuse({"from"}, "cannot be combined with -c");
    take_command({JobForm::shell_line, {*line}}, submit);
  } else if (const auto list = arguments.value("from")) {
    if (!arguments.operands().empty())
      fail_usage("--from gives the commands, so '{}' has no place", arguments.operands()[0]);
    arguments.refuse({"array"}, "cannot be combined with --from, which is an array already");
    read_list(*list, submit);
  } else if (arguments.operands().empty()) {
    fail_usage(
        "QUEFRI Filename required for input queue: give a script, a control file, -- and a command, -c and a "
        "shell line, or - for standard input");
  } else if (arguments.operands_before_dashes() == 0U) {
    const Switches& given = submit.switches;
    const bool starts_later = given.hold || given.after || given.depend || given.on == Venue::slurm ||
                              !given.needs.empty() || !given.follows.empty() || arguments.has("env");
    take_command(command_of(arguments.operands(), submit.job.directory, starts_later), submit);
  } else {
    file = read_file_job(arguments, dec_form, submit);
  }
  if (submit.job.form != JobForm::control_file)
    arguments.refuse({"dialect", "assistance", "no-assistance"}, "is for control files");
  read_array(arguments, submit);
  change_variables(submit.context.environment, std::exchange(submit.switches.variables, {}));
  check_log(submit);

  Connection connection;
  submit.for_job = connection.instance().enclosing_job();
  if (is_new_since_release(submit.switches) || !submit.grid.empty()) connection.call(RequireRecent());
  connection.attach(submit, 0, file);
  std::string warning;
  connection.during_next_call([&] { warning = submitters_warning(connection.instance(), submit.context); });
  const Submitted submitted = connection.call(submit);
  if (!warning.empty() && !submitted.existing && submitted.first.batch().options.on != Venue::slurm)
    warn("{}", warning);
  return report_submission(connection, submitted,
                           {arguments.has("wait"), arguments.has("follow"), arguments.has("json"), dec_form,
                            arguments.has("exit-code")});
}

ExitStatus submit_command(const Words& words) {
  return submit(words, false);
}

}  // namespace galaxy
