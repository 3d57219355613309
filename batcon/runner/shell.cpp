#include "batcon/runner/shell.h"

#include <unistd.h>

#include "base/files.h"
#include "base/path.h"
#include "base/strings.h"
#include "batcon/runner/jobs.h"
#include "batcon/shell_syntax.h"

namespace galaxy {
namespace {

// These run after each command, silently. 200 is the status pipe, and 201 the state.
constexpr std::string_view report_status = R"(;{ builtin printf %s "$? $-")";
constexpr std::string_view epilogue =
    R"(;builtin set +xv;{ builtin declare -p;builtin declare -f;builtin alias;)"
    R"(builtin printf '%s ' set -- "${@@Q}";builtin echo;builtin shopt -p;builtin set +o;builtin trap -p;builtin umask -p;)"
    R"(builtin printf 'cd -- %q\n\0' "${PWD-.}";}>&201||:;builtin echo;}>&200 2>&-)"
    "\n";

// An assignment has the status of its last substitution only, so the others report for themselves.
constexpr std::string_view report_failure =
    R"(GALAXY_STATUS=$?;[[ ${FUNCNAME-} ]]||builtin printf '%s \0' $GALAXY_STATUS 2>&- >&202)";

// Makes functions of the programs that cannot work on a dumb terminal, if the command names them.
std::string wrappers_for(std::string_view command) {
  std::string script;
  for (const char* name : {"whiptail", "dialog"}) {
    if (!has_word(command, name)) continue;
    script += format(
        R"({{ declare -F {0}||! type -P {0}||{0}(){{ TERM=${{TERM/#dumb/vt100}} command {0} "$@";}};}}>/dev/null;)",
        name);
  }
  return script;
}

// `timeout` makes a process group of its own, which can read the terminal only if job control puts it in the
// foreground. That is not on for every command, as it changes what & does.
bool needs_job_control(std::string_view command) {
  char quote = 0;
  for (size_t at = 0; at < command.size(); ++at) {
    const char c = command[at];
    const std::string_view pair = command.substr(at, 2);
    if (c == quote || (quote == 0 && (c == '"' || c == '\''))) {
      quote = quote == 0 ? c : '\0';
    } else if ((c == '\\' && quote != '\'') || (quote == 0 && (pair == "&&" || pair == "&>" || pair == ">&" ||
                                                               pair == "<&" || pair == "|&"))) {
      ++at;
    } else if (c == '&' && quote == 0) {
      return false;
    }
  }
  return has_word(command, "timeout");
}

// As $'...', which keeps any text on one line.
std::string quoted(std::string_view text) {
  std::string word = "$'";
  for (const char c : text)
    word += is_control(c) || c == '\'' || c == '\\' ? format("\\{:03o}", c) : std::string(1, c);
  return word + "'";
}

bool declares_bash_variable(std::string_view line) {
  if (!line.starts_with("declare -")) return false;
  line.remove_prefix(std::min(line.size(), line.find(' ', 8) + 1));
  const Words own = {"DIRSTACK", "EPOCHREALTIME", "EPOCHSECONDS", "FUNCNAME", "GROUPS",
                     "HISTCMD",  "LINENO",        "PIPESTATUS",   "RANDOM",   "SHELLOPTS",
                     "SRANDOM",  "EUID",          "UID",          "PPID",     "_"};
  return line.starts_with("BASH") || std::count(own.begin(), own.end(), line.substr(0, line.find('='))) > 0;
}

}  // namespace

std::string Shell::saved_state() const {
  // Bash shares the file's position, and may be about to write there.
  struct stat status {};
  std::string all(state_ && fstat(state_.get(), &status) == 0 ? status.st_size : 0, '\0');
  all.resize(std::max<ssize_t>(pread(state_.get(), all.data(), all.size(), 0), 0));
  Words lines = split(std::string_view(all).substr(0, all.find('\0')), '\n');
  std::erase_if(lines, declares_bash_variable);
  // errexit comes last, as a line of the state may fail.
  std::stable_partition(lines.begin(), lines.end(),
                        [](const std::string& line) { return line != "set -o errexit"; });
  return join(lines, "\n");
}

// What a new bash obeys first.
std::string Shell::setup() const {
  const Job& job = supervisor_.request().batch().job;
  std::string script = format(
      "BASH_ARGV0={};shopt -s expand_aliases;"
      R"(CONNECT(){{ set -- "${{@#DSK:}}";[[ ${{1-}} ]]||set -- {};cd "$@";}};)",
      quoted(file_name(job.file)), quoted(job.directory));
  script += "set --";
  for (const std::string& argument : job.command) script += " " + quoted(argument);
  const std::string state = saved_state();
  return script + (state.empty() ? ";" : format(";eval {} 2>&-;", quoted(state)));
}

Words Shell::environment() const {
  Words environment = supervisor_.environment();
  std::erase_if(environment, [](const std::string& entry) {
    return entry.starts_with("COLUMNS=") || entry.starts_with("LINES=");
  });
  for (const char* pager : {"PAGER", "GIT_PAGER", "MANPAGER", "SYSTEMD_PAGER"})
    set_environment_value(environment, pager, "cat");
  set_environment_value(environment, "TERM", "dumb");
  // Bash takes on the options of an exported SHELLOPTS. With these it would not run each line as it stands.
  if (const auto exported = environment_value(environment, "SHELLOPTS")) {
    Words options = split(*exported, ':');
    for (const char* option : {"onecmd", "noexec", "monitor", "history", "histexpand"})
      std::erase(options, option);
    set_environment_value(environment, "SHELLOPTS", join(options, ":"));
  }
  return environment;
}

Expander Shell::expand(const std::string& word, size_t line) {
  // An assignment neither splits its value nor takes it for a pattern of file names.
  const Descriptor script =
      memory_file(format("{}{{ {}trap - EXIT ERR DEBUG RETURN;set +em -E;}}>/dev/null 2>&1;(exit {});trap {} "
                         "ERR;builtin eval {} 202>&3 3>&- "
                         "</dev/null;"
                         "builtin printf '%s %s\\0' $? \"${{GALAXY_ANSWER-}}\">&3\n",
                         std::string(line - 1, '\n'), setup(), last_status_, quoted(report_failure),
                         quoted("GALAXY_ANSWER=" + word)));
  Pipe results = make_pipe();
  Descriptor errors = memory_file();
  // The state has every variable that the job has not unset.
  supervisor_.start_beside({{find_bash(supervisor_), "--norc", "-s"},
                            saved_state().empty() ? environment() : Words(),
                            supervisor_.request().batch().job.directory,
                            {script.get(), Command::null_device, errors.get(), results.write_end.get()}});
  return {std::move(results.read_end), std::move(errors)};
}

void Shell::start() {
  const Request& request = supervisor_.request();
  preamble_ = "exec 200>&3 201>&4 3>&- 4>&-;" + setup();
  if (!state_) state_ = memory_file();
  Pipe commands = make_pipe(), statuses = make_pipe();
  const Descriptor screen = terminal_.open_for_job();
  supervisor_.start(
      {{find_bash(supervisor_), "--norc", "-s"},
       environment(),
       request.batch().job.directory,
       {commands.read_end.get(), screen.get(), screen.get(), statuses.write_end.get(), state_.get()}});
  commands_ = std::move(commands.write_end);
  statuses_ = std::move(statuses.read_end);
  set_nonblocking(statuses_.get());
  reply_.clear();
  line_ = 1;
}

void Shell::run(const std::string& command, size_t line) {
  if (!commands_ || supervisor_.main_status()) start();
  if (last_status_ > 128) terminal_.restore_modes();
  terminal_.discard_input();
  lseek(state_.get(), 0, SEEK_SET);

  std::string script = std::exchange(preamble_, "");
  script.append(line - std::min(line, line_), '\n');
  line_ = std::max(line, line_) + 1;
  script += wrappers_for(command);
  if (last_status_ != 0) script += format("(exit {})&&:;", last_status_);
  const bool job_control = needs_job_control(command);
  const std::string flags = tracing_ + (job_control ? "m" : "");
  // Opening the terminal by name also makes it the shell's controlling terminal.
  script += format("builtin eval {} <>{} 200>&- 201>&-{}{}{}",
                   quoted(flags.empty() ? command : format("set -{};{}", flags, command)), terminal_.name(),
                   report_status, job_control ? ";builtin set +m" : "", epilogue);
  try {
    write_all(commands_.get(), script, "the shell");
  } catch (const SystemError& error) {
    if (error.code() != EPIPE) throw;  // The shell's end is then the command's.
  }
}

bool Shell::log_out() {
  const bool alive = commands_ && !supervisor_.main_status();
  commands_.reset();
  return alive;
}

std::optional<Shell::Completion> Shell::completion() {
  char buffer[128];
  const ssize_t count = statuses_ ? read(statuses_.get(), buffer, sizeof buffer) : -1;
  if (count == 0) statuses_.reset();
  if (count > 0) reply_.append(buffer, count);
  if (reply_.ends_with('\n')) {
    const Words words = split_words(std::exchange(reply_, "") + " 1 -");
    last_status_ = static_cast<int>(parse_integer(words[0]).value_or(1));
    tracing_ = words[1];
    std::erase_if(tracing_, [](char flag) { return flag != 'x' && flag != 'v'; });
    return Completion{last_status_};
  }
  if (!supervisor_.main_status()) return std::nullopt;
  last_status_ = *supervisor_.main_status();
  return Completion{last_status_, true};
}

}  // namespace galaxy
