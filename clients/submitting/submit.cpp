#include "clients/submitting/submit.h"

#include <unistd.h>

#include "base/files.h"
#include "base/process.h"
#include "base/text_reader.h"
#include "batcon/control_file.h"
#include "clients/commands.h"
#include "clients/common/options.h"
#include "clients/submitting/job_file.h"
#include "clients/submitting/report.h"
#include "protocol/context.h"
#include "protocol/limits.h"
#include "protocol/surroundings.h"

namespace galaxy {
namespace {

Usage submit_usage() {
  const Options own = {
      {"wait", "", "wait for the end; the exit status tells whether it succeeded", 'w'},
      {"follow", "", "wait, and show the log as it is written", 'f'},
      json_option,
      {"array", "A-B", "run once for each index, given in $GALAXY_ARRAY_INDEX; A-B%N sets --limit"},
      {"from", "LIST", "run each line of a file, or of - for standard input, as a shell command"},
      {"limit", "N", "run at most N members of the array or list at once"},
      {"stop-after", "N", "after N members have failed, cancel those that have not started"},
      {"key", "NAME", "if an unfinished request of yours has this key, report it and make no other"},
      {"directory", "FOLDER", "run there instead of here"},
      dialect_option};
  return {
      "galaxy submit [OPTIONS] FILE.ctl | SCRIPT [ARGUMENT...]\ngalaxy submit [OPTIONS] -- COMMAND "
      "[ARGUMENT...]\n"
      "galaxy submit [OPTIONS] --from LIST",
      "Queues a job, which runs with your directory, environment and umask. A control file or script is "
      "copied\n"
      "at once, so you may go on editing it. The request is on disk when its id is printed.",
      own + request_options() + job_options(),
      "galaxy submit -- make -j4 test\ngalaxy submit --follow payroll.ctl\ngalaxy submit --after 22:00 "
      "--retries 3 backup.sh\n"
      "galaxy submit --array 1-100 --limit 4 -- sh -c './simulate $GALAXY_ARRAY_INDEX'\n"
      "galaxy submit --needs \"$(galaxy submit -- make)\" -- make install"};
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

// A script saved on Windows would not run.
std::string as_unix_script(const std::string& bytes, const std::string& path) {
  const size_t end = bytes.find_first_of("\r\n");
  const bool marked =
      bytes.starts_with("\xef\xbb\xbf") || bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff");
  return marked || (end != bytes.npos && bytes[end] == '\r') ? decode_text(bytes, path) : bytes;
}

void check_entrance(const ControlFile& file, const Switches& switches, const std::string& path) {
  if (switches.tag && switches.begin) fail_usage("a job begins at a label or at a line, not at both");
  if (switches.tag && !file.find_label(to_upper(*switches.tag)))
    fail("BTNCNF {} has no label {}", path, *switches.tag);
  if (switches.begin &&
      (file.statements.empty() || static_cast<size_t>(*switches.begin) > file.statements.back().line)) {
    fail("{} has nothing at or after line {}", path, *switches.begin);
  }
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
  if (!control) return as_unix_script(bytes, path);
  job.dialect = read_dialect(arguments);
  const ControlFile file = parse_control_file(bytes, path, job.dialect);
  check_entrance(file, submit.switches, path);
  // A file in the other dialect would run no command, and succeed.
  if (const auto problem = wrong_dialect(file)) fail("{}:{}: {}", path, problem->line, problem->message);
  return bytes;
}

void check_log(const Submit& submit) {
  const Job& job = submit.job;
  const auto& named = submit.switches.log;
  if (!named && job.form != JobForm::control_file) return;
  const std::string log =
      named ? *named
            : join_path(job.directory,
                        safe_file_name(submit.switches.name.value_or(file_stem(job.file))) + ".log");
  if (same_file(log, job.file)) fail("QUEFND Control and log files must be distinct: both are {}", log);
  if (is_folder(log)) fail("the log {} is a folder", log);
  if (const auto status = link_status(log);
      status && !S_ISREG(status->st_mode) && submit.switches.delete_log == true)
    warn("the log {} is not an ordinary file, so it will not be deleted", log);
  const bool exists = file_exists(log);
  if (access(exists ? log.c_str() : (parent_path(log) + "/.").c_str(), W_OK) != 0)
    fail_errno("cannot write the log {}", log);
}

void read_array(const Arguments& arguments, Submit& submit) {
  Words parts = split(arguments.value("array").value_or(""), '%');
  if (arguments.has("array")) submit.indexes = parse_indexes(parts[0]);
  submit.array_limit = arguments.integer("limit", 1, most_streams).value_or(0);
  if (parts.size() > 1) {
    if (parts.size() > 2 || submit.array_limit > 0 || parse_integer(parts[1]) < 1)
      fail_usage("--array takes one limit, as in 1-100%4");
    submit.array_limit = *parse_integer(parts[1]);
  }
  submit.stop_after = arguments.integer("stop-after", 1, largest_array).value_or(0);
  if (submit.indexes.empty()) arguments.refuse({"limit", "stop-after"}, "needs --array or --from");
  if (!submit.indexes.empty())
    arguments.refuse({"follow"}, "shows one log; use --wait for an array or a list");
}

}  // namespace

ExitStatus submit(const Words& words, bool dec_form) {
  const Arguments arguments(submit_usage(), with_id_lists_joined(words));
  if (arguments.has("follow")) arguments.refuse({"json"}, "cannot share the output with --follow");
  Submit submit{.switches = read_switches(arguments), .key = arguments.value("key").value_or("")};
  if (submit.switches.depend_change) fail_usage("only modify adds to or takes from a dependency count");
  if (arguments.has("key") && submit.key.empty()) fail_usage("--key cannot be empty");
  if (submit.switches.every || submit.switches.cron)
    arguments.refuse({"wait"}, "would never return, as a recurring job runs until it is cancelled");
  if (submit.switches.log) submit.switches.log = absolute_path(*submit.switches.log);
  place_job(submit.job,
            arguments.has("directory") ? absolute_path(*arguments.value("directory")) : current_folder());
  if (access((submit.job.directory + "/.").c_str(), X_OK) != 0)
    fail_errno("cannot run in {}", submit.job.directory);
  submit.context = submitters_context();

  std::string file;
  if (const auto list = arguments.value("from")) {
    if (!arguments.operands().empty())
      fail_usage("--from gives the commands, so '{}' has no place", arguments.operands()[0]);
    arguments.refuse({"array"}, "cannot be combined with --from, which is an array already");
    read_list(*list, submit);
  } else if (arguments.operands().empty()) {
    fail_usage(
        "QUEFRI Filename required for input queue: give a control file, a script, or -- and a command");
  } else if (arguments.operands_before_dashes() == 0U) {
    submit.job.command = arguments.operands();
  } else {
    file = read_file_job(arguments, dec_form, submit);
  }
  if (submit.job.form != JobForm::control_file)
    arguments.refuse({"dialect", "assistance", "no-assistance"}, "is for control files");
  read_array(arguments, submit);
  check_log(submit);

  Connection connection;
  submit.for_job = connection.instance().enclosing_job();
  connection.attach(submit, 0, file);
  std::string warning;
  connection.during_next_call([&] { warning = submitters_warning(connection.instance(), submit.context); });
  const Submitted submitted = connection.call(submit);
  if (!warning.empty() && !submitted.existing && submitted.first.batch().options.on != Venue::slurm)
    warn("{}", warning);
  return report_submission(connection, submitted,
                           {arguments.has("wait"), arguments.has("follow"), arguments.has("json"), dec_form});
}

ExitStatus submit_command(const Words& words) {
  return submit(words, false);
}

}  // namespace galaxy
