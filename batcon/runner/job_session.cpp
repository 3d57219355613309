#include "batcon/runner/job_session.h"

#include <sched.h>

#include <csignal>
#include <ctime>

#include "base/strings.h"
#include "protocol/limits.h"

namespace galaxy {
namespace {

using Halt = Session::Halt;

// A terminal in line mode holds 4,095 bytes, so a longer line goes in pieces, each pushed by end-of-file.
constexpr size_t longest_piece = 2000;
constexpr int64_t most_remarks = 1000;
constexpr int ends_of_file = 10, most_ends_of_file = 1000;

// In microseconds.
constexpr int64_t yielding_time = 150, watcher_delay = 500, longest_pause = 100'000, hidden_delay = 2'000'000;

int64_t microseconds_now() {
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1'000'000 + time.tv_nsec / 1000;
}

bool has_word(std::string_view text, std::string_view word) {
  for (size_t at = text.find(word); at != std::string_view::npos; at = text.find(word, at + 1)) {
    const size_t end = at + word.size();
    if ((at == 0 || !is_alphanumeric(text[at - 1])) && (end == text.size() || !is_alphanumeric(text[end])))
      return true;
  }
  return false;
}

}  // namespace

JobSession::JobSession(Supervisor& supervisor, Terminal& terminal, Transcript& log)
    : supervisor_(supervisor), terminal_(terminal), log_(log), shell_(supervisor, terminal) {}

bool JobSession::drain() {
  // More than the terminal can hold, so that all that came before the call is taken, and a flood ends.
  constexpr size_t enough = 256 << 10;
  size_t total = 0;
  for (std::string_view bytes; total < enough && !(bytes = terminal_.read()).empty(); total += bytes.size())
    log_.output(bytes);
  for (const std::string& text : log_.take_remarks()) remark(text);
  return total > 0;
}

void JobSession::remark(const std::string& text) {
  if (++remarks_ == most_remarks) log_.message("THE OPERATOR IS SENT NO MORE OF THIS JOB'S MESSAGES");
  if (remarks_ < most_remarks)
    supervisor_.record({EventKind::message, std::string(utf8_prefix(text, longest_operator_message))});
}

bool JobSession::wants_input(int64_t quiet) {
  if (supervisor_.is_paused() || !terminal_.is_drained()) return false;
  if (terminal_.has_reader()) {
    watcher_expected_ = false;
    return true;
  }
  if (quiet < watcher_delay && !watcher_expected_) return false;
  const Terminal::Watcher watcher = terminal_.find_watcher();
  watcher_expected_ = watcher_expected_ || watcher == Terminal::Watcher::found;
  // Where /proc is closed, a program that has put the terminal in character mode and is asleep is believed.
  return watcher == Terminal::Watcher::found ||
         (watcher == Terminal::Watcher::hidden && quiet > hidden_delay &&
          (terminal_.modes().c_lflag & ICANON) == 0);
}

void JobSession::log_messages() {
  while (const auto order = supervisor_.take_order(OrderKind::send))
    log_.entry("BAOPR", "TELL " + order->text);
}

std::optional<Halt> JobSession::interruption() {
  log_messages();
  Halt halt{Halt::Kind::time_limit};
  if (const auto order = supervisor_.take_order(OrderKind::abort)) {
    halt = {.kind = Halt::Kind::aborted,
            .message = "aborted by the operator" + (order->text.empty() ? "" : ": " + order->text)};
  } else if (const auto limit = supervisor_.take_exceeded_limit()) {
    halt.message = *limit;
  } else {
    return std::nullopt;
  }
  supervisor_.end_processes({});
  drain();
  untyped_.clear();
  terminal_.restore_modes();
  log_.pause();
  log_.take_dialogue();
  if (halt.kind == Halt::Kind::aborted) log_.entry("BAOPR", "KILL " + halt.message);
  return halt;
}

std::optional<Halt> JobSession::ask(const std::string& question, std::string& answer) {
  const std::string text(utf8_prefix(trim(question), longest_operator_message));
  if (!supervisor_.request().batch().options.assistance) {
    throw JobEnd{{Ending::failed, "it was submitted without operator assistance, but asked: " + text, 1}};
  }
  supervisor_.record({EventKind::question, text});
  for (const int output[] = {terminal_.master()};; supervisor_.wait(output)) {
    drain();
    if (auto halt = interruption()) return halt;
    log_.flush();
    if (const auto order = supervisor_.take_order(OrderKind::respond)) {
      answer = order->text;
      log_.entry("BAOPR", "OPERATOR " + answer);
      return std::nullopt;
    }
  }
}

std::optional<Halt> JobSession::tell_operator(const std::string& text, bool wait) {
  std::string answer;
  if (!wait) remark(text);
  return wait ? ask(text, answer) : std::nullopt;
}

Halt JobSession::complete(const Shell::Completion& completion) {
  drain();
  untyped_.clear();
  log_.pause();
  // The operator is not asked for a system command: that would run it with the user's rights.
  if (const auto dialogue = log_.take_dialogue()) remark(std::string(trim(*dialogue)));
  supervisor_.wait({}, 0);
  if (auto halt = interruption()) return *halt;
  return {Halt::Kind::system_level, completion.status, completion.shell_ended && may_exit_};
}

Halt JobSession::await() {
  for (int64_t active = microseconds_now();;) {
    if (const auto completion = shell_.completion()) return complete(*completion);
    if (drain()) active = microseconds_now();
    if (auto halt = interruption()) return *halt;
    const int64_t quiet = microseconds_now() - active;
    if (!wants_input(quiet)) {
      // An answer often comes within microseconds, sooner than a timer could.
      if (quiet < yielding_time) sched_yield();
      if (quiet > watcher_delay) log_.flush();
      const int descriptors[] = {terminal_.master(), shell_.descriptor()};
      supervisor_.wait(descriptors, quiet < yielding_time ? 0 : std::min(quiet / 2, longest_pause));
      continue;
    }
    drain();
    active = microseconds_now();
    if (!untyped_.empty()) {
      type_next_piece();
      continue;
    }
    log_.pause();
    const auto dialogue = log_.take_dialogue();
    if (!dialogue) return {Halt::Kind::wants_input};
    std::string answer;
    if (auto halt = ask(*dialogue, answer)) return *halt;
    type("", answer + "\n");
    log_.take_dialogue();
  }
}

void JobSession::type_next_piece() {
  const termios modes = terminal_.modes();
  const std::string_view piece = std::string_view(untyped_).substr(0, longest_piece);
  const bool push = piece.size() < untyped_.size() && (modes.c_lflag & ICANON) != 0 && !piece.ends_with('\n');
  untyped_.erase(0, terminal_.write(piece));
  if (push) terminal_.write(std::string(1, static_cast<char>(modes.c_cc[VEOF])));
}

void JobSession::type(std::string_view shown, std::string_view data) {
  const termios modes = terminal_.modes();
  untyped_ = data;
  // Ctrl-Z is TOPS-20's end-of-file. A line that ends in one of these keys needs no line end.
  std::replace(untyped_.begin(), untyped_.end(), '\x1a', '\4');
  if (untyped_.ends_with("\3\n") || untyped_.ends_with("\4\n")) untyped_.pop_back();
  std::string echo = untyped_;
  std::erase(echo, '\4');
  std::replace(echo.begin(), echo.end(), '\r', '\n');
  const bool secret = (modes.c_lflag & (ICANON | ECHO)) == ICANON;
  log_.input(secret && !shown.empty() ? "*" : shown, secret ? "\n" : with_carets(echo));
  type_next_piece();
}

Halt JobSession::run(const Statement& command) {
  while (supervisor_.is_paused()) supervisor_.wait();
  supervisor_.set_line(command.line);
  may_exit_ = has_word(command.text, "exit") && !has_word(command.text, "exec");
  watcher_expected_ = false;
  shell_.run(command.text, command.line);
  return await();
}

Halt JobSession::send(std::string_view shown, std::string_view data) {
  type(shown, data);
  supervisor_.wait({}, 0);
  return await();
}

Halt JobSession::leave_program(bool interrupt) {
  Halt halt{Halt::Kind::wants_input};
  std::vector<pid_t> readers;
  for (int left = 0, total = 0;
       !interrupt && halt.kind == Halt::Kind::wants_input && total < most_ends_of_file; ++total) {
    // Each new program of a command line gets its own.
    if (std::vector<pid_t> present = descendants(); present != readers)
      std::tie(readers, left) = std::pair(present, ends_of_file);
    if (left-- == 0) break;
    terminal_.write("\4");
    halt = await();
  }
  const bool forced = !interrupt && halt.kind == Halt::Kind::wants_input;
  for (int tries = 0; halt.kind == Halt::Kind::wants_input; ++tries) {
    if (tries < 2) {
      log_.input(tries == 0 && interrupt ? "" : "^C", "^C");
      terminal_.write("\3");
      supervisor_.wait({}, 50'000);
    } else {
      supervisor_.end_processes({});
    }
    halt = await();
  }
  halt.forced = forced;
  if (interrupt && halt.status == 128 + SIGKILL) halt.status = 128 + SIGINT;
  return halt;
}

void JobSession::checkpoint(const std::string& label) {
  log_.flush();
  supervisor_.record({EventKind::checkpoint, std::string(utf8_prefix(label, longest_name))}, true);
}

void JobSession::log_out() {
  if (shell_.log_out() && await().kind == Halt::Kind::wants_input) leave_program(false);
}

}  // namespace galaxy
