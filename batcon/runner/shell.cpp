#include "batcon/runner/shell.h"

#include <unistd.h>

#include "base/files.h"
#include "base/path.h"
#include "base/strings.h"
#include "batcon/runner/jobs.h"

namespace galaxy {
namespace {

// Runs after each command, silently. 200 is the status pipe, and 201 the state.
constexpr std::string_view epilogue =
    R"(;{ builtin printf %s "$? $-";builtin set +xv;{ builtin declare -p;builtin declare -f;builtin alias;)"
    R"(builtin shopt -p;builtin set +o;builtin trap -p;builtin umask -p;)"
    R"(builtin printf 'cd -- %q\n\0' "${PWD-.}";}>&201||:;builtin echo;}>&200 2>&-)"
    "\n";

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
  lseek(state_.get(), 0, SEEK_SET);
  const std::string all = read_rest(state_.get(), SIZE_MAX / 2, "the shell's state");
  Words lines = split(std::string_view(all).substr(0, all.find('\0')), '\n');
  std::erase_if(lines, declares_bash_variable);
  // errexit comes last, as a line of the state may fail.
  std::stable_partition(lines.begin(), lines.end(),
                        [](const std::string& line) { return line != "set -o errexit"; });
  return join(lines, "\n");
}

void Shell::start() {
  const Request& request = supervisor_.request();
  preamble_ = format(R"(exec 200>&3 201>&4 3>&- 4>&-;BASH_ARGV0={};shopt -s expand_aliases;)"
                     R"(CONNECT(){{ set -- "${{@#DSK:}}";[[ ${{1-}} ]]||set -- {};cd "$@";}};)",
                     quoted(file_name(request.batch().job.file)), quoted(request.batch().job.directory));
  if (state_) {
    preamble_ += format("eval {} 2>&-;", quoted(saved_state()));
  } else {
    state_ = memory_file();
    if (!request.batch().job.command.empty()) preamble_ += "set --";
    for (const std::string& argument : request.batch().job.command) preamble_ += " " + quoted(argument);
    if (!request.batch().job.command.empty()) preamble_ += ";";
  }

  Words environment = supervisor_.environment();
  std::erase_if(environment, [](const std::string& entry) {
    return entry.starts_with("COLUMNS=") || entry.starts_with("LINES=");
  });
  for (const char* pager : {"PAGER", "GIT_PAGER", "MANPAGER", "SYSTEMD_PAGER"})
    set_environment_value(environment, pager, "cat");
  set_environment_value(environment, "TERM", "dumb");
  Pipe commands = make_pipe(), statuses = make_pipe();
  const Descriptor screen = terminal_.open_for_job();
  supervisor_.start(
      {{find_bash(supervisor_), "--norc", "-s"},
       environment,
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
  if (last_status_ != 0) script += format("(exit {})&&:;", last_status_);
  // Opening the terminal by name also makes it the shell's controlling terminal.
  script += format("builtin eval {} <>{} 200>&- 201>&-{}",
                   quoted(tracing_.empty() ? command : format("set -{};{}", tracing_, command)),
                   terminal_.name(), epilogue);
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
