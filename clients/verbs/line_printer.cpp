#include "clients/verbs/line_printer.h"

#include <poll.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "base/files.h"
#include "base/path.h"
#include "base/process.h"
#include "base/signal_reader.h"
#include "base/staged_file.h"
#include "base/strings.h"
#include "clients/verbs/verbs.h"
#include "protocol/deck_files.h"

namespace galaxy {
namespace {

// Some 20,000 pages. A program that prints in an endless loop must not fill the queue.
constexpr size_t largest_printout = size_t{64} << 20;
constexpr std::string_view fortran_kind = ".F", cobol_kind = ".C", terminal_kind = ".T";

// One of the program's descriptors, which leads through this process.
struct Stream {
  Descriptor pipe;
  Descriptor spool;
  int echo = -1;
  size_t spooled = 0;

  // Returns whether there was anything.
  bool pass_on() {
    char buffer[65536];
    const ssize_t count = pipe ? read(pipe.get(), buffer, sizeof buffer) : -1;
    if (count == 0) pipe.reset();
    if (count <= 0) return false;
    const std::string_view bytes(buffer, count);
    if (echo >= 0) write_all(echo, bytes, "the terminal");
    if (spool && spooled <= largest_printout) write_all(spool.get(), bytes, "the line printer's spool");
    spooled += bytes.size();
    return true;
  }
};

// Returns the child's wait status. What it has left running may keep the pipes open.
int pass_on_until_end(pid_t child, const SignalReader& child_signals, std::vector<Stream>& streams) {
  for (int status = 0;;) {
    std::vector<pollfd> open = {{child_signals.descriptor(), POLLIN}};
    for (const Stream& stream : streams) {
      if (stream.pipe) open.push_back({stream.pipe.get(), POLLIN});
    }
    poll(open.data(), open.size(), -1);
    child_signals.next();
    const bool ended = waitpid(child, &status, WNOHANG) == child;
    for (Stream& stream : streams) {
      for (int reads = 0; reads < 16 && stream.pass_on();) ++reads;
    }
    if (ended) return status;
  }
}

[[noreturn]] void end_like(int status, bool printed) {
  flush_output();
  if (WIFSIGNALED(status)) {
    const rlimit no_core{};
    setrlimit(RLIMIT_CORE, &no_core);
    signal(WTERMSIG(status), SIG_DFL);
    raise(WTERMSIG(status));
  }
  _exit(status == 0 && !printed ? 1 : exit_code_of(status));
}

// Where there is no printer, the printout is kept as a file.
bool keep_unprinted(const std::string& title, std::string_view text) {
  std::string name = title;
  for (int number = 2; link_status(name); ++number) name = format("{}.{}", title, number);
  try {
    StagedFile kept(name);
    kept.write(text);
    kept.commit(Existing::refuse);
  } catch (const Error& error) {
    report('?', format("{} is neither printed nor kept: {}", title, error.what()));
    return false;
  }
  warn("{} is not printed, and is kept as a file", name);
  return true;
}

bool print_spooled_file(const std::string& path) {
  const std::string name = file_stem(path), kind = to_upper(file_extension(path)).substr(0, 2);
  const std::string title = name.substr(name.find('-', name.find('-') + 1) + 1) + ".LPT";
  std::string text(std::min<size_t>(file_status(path).value().st_size, largest_printout + 1), '\0');
  text.resize(read_fully(open_file(path).get(), text.data(), text.size(), path));
  if (text.find_first_not_of('\f') == text.npos || (kind == terminal_kind && !is_report(text))) return true;
  const bool cut = text.size() > largest_printout;
  if (cut) report('?', format("{} is cut after {}", title, format_size(largest_printout)));
  // A number that is printed as characters must not make the whole listing binary.
  std::replace(text.begin(), text.end(), '\0', ' ');
  // COBOL's kind is followed by the printer's number, and its page limit.
  if (const std::string type = file_extension(path); kind == cobol_kind && type.size() > 3)
    text = with_form_feeds(text, parse_integer(type.substr(3)).value_or(0));
  // The log has all that went to the terminal.
  return (print_as(title, text, kind != cobol_kind) || kind == terminal_kind ||
          keep_unprinted(title, text)) &&
         !cut;
}

}  // namespace

std::string printer_variable(size_t number) {
  return format("GALAXY_LPT{}", number);
}

std::string with_form_feeds(std::string_view text, int64_t page_limit) {
  std::string paged;
  int64_t lines = 0;
  for (const char c : text) {
    lines = c == '\f' ? 0 : lines + (c == '\n' ? 1 : 0);
    if (page_limit <= 0 || lines < page_limit) {
      paged += c;
      continue;
    }
    while (paged.ends_with('\n')) paged.pop_back();
    paged += '\f';
    lines = 0;
  }
  return paged;
}

bool is_report(std::string_view output) {
  constexpr size_t room_in_log = 116;
  bool moves_paper = false;
  size_t lines = 0, without_control = 0;
  for (; !output.empty(); ++lines) {
    const std::string_view line = trim_right(output.substr(0, output.find('\n')));
    output.remove_prefix(std::min(output.find('\n'), output.size() - 1) + 1);
    // A number that starts in column 1 is no carriage control.
    const bool is_number = line.size() > 1 && line.find_first_not_of("0123456789.") == line.npos;
    if (line.empty() || line[0] == ' ') {
      moves_paper |= line.size() > room_in_log;
    } else if (std::string_view("01+-").find(line[0]) != line.npos && !is_number) {
      moves_paper |= line[0] != '-';
    } else {
      ++without_control;
    }
  }
  return moves_paper && without_control * 4 <= lines;
}

bool print_spooled(const std::string& folder, const std::string& start) {
  bool printed = true;
  for (const std::string& name : list_folder(folder)) {
    if (!name.starts_with(start)) continue;
    printed &= print_spooled_file(join_path(folder, name));
    unlink(join_path(folder, name).c_str());
  }
  return printed;
}

void run_with_printer(const Words& command) {
  const std::string program =
      file_extension(command[0]) == ".exe" ? try_read_file(command[0]).value_or("") : "";
  const auto uses = [&](size_t number) { return program.find(printer_variable(number)) != program.npos; };
  // A card is cut to the record's length, and not read as several.
  if (program.find("libcob") != program.npos) setenv("COB_LS_SPLIT", "false", 0);
  if (!uses(0) && !uses(1)) exec_command(command);

  std::optional<ScratchFolder> scratch;
  std::string folder = environment_value(job_files_variable).value_or("");
  if (mkdir(folder.c_str(), 0700) != 0 && !is_folder(folder)) folder = scratch.emplace().path();
  const std::string start = format("spooled-{}-{}", getpid(), file_stem(command[0]));
  Command child{.words = command, .environment = current_environment(), .descriptors = {0, 1, 2}};
  std::vector<Stream> streams;
  std::vector<Descriptor> write_ends;
  const auto add_stream = [&](std::string_view kind, int echo) {
    Pipe pipe = make_pipe();
    set_nonblocking(pipe.read_end.get());
    const std::string path = join_path(folder, format("{}{}", start, kind));
    streams.push_back({std::move(pipe.read_end),
                       kind.empty() ? Descriptor() : open_file(path, O_WRONLY | O_CREAT | O_TRUNC), echo});
    return write_ends.emplace_back(std::move(pipe.write_end)).get();
  };
  set_environment_value(*child.environment, printer_variable(0),
                        join_path(folder, format("{}{}", start, fortran_kind)));
  // Most decks were written for machines whose unit 6 is the printer. Errors take the same way, to keep their
  // place.
  if (uses(0) && environment_value(deck_job_variable) && isatty(1) != 0) {
    child.descriptors[1] = add_stream(terminal_kind, 1);
    child.descriptors[2] = add_stream("", 2);
  }
  for (size_t number = 1; number <= most_cobol_printers && uses(number); ++number) {
    const std::string variable = printer_variable(number) + "_";
    std::string_view rest =
        std::string_view(program).substr(program.find(printer_variable(number)) + variable.size());
    const std::string page_limit(take_while(rest, is_digit));
    set_environment_value(*child.environment, variable + page_limit,
                          format("/dev/fd/{}", child.descriptors.size()));
    child.descriptors.push_back(add_stream(format("{}{}{}", cobol_kind, number, page_limit), -1));
  }
  flush_output();
  for (const int ignored : {SIGINT, SIGQUIT}) signal(ignored, SIG_IGN);
  signal(SIGCHLD, SIG_DFL);
  const SignalReader child_signals{SIGCHLD};
  const pid_t process = spawn(child);
  write_ends.clear();
  const int status = pass_on_until_end(process, child_signals, streams);
  const bool printed = print_spooled(folder, start + ".");
  scratch.reset();
  end_like(status, printed);
}

}  // namespace galaxy
