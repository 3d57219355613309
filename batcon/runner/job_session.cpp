#include "batcon/runner/job_session.h"

#include <sched.h>

#include <csignal>

#include "base/strings.h"
#include "batcon/shell_syntax.h"
#include "protocol/limits.h"

namespace galaxy {
namespace {

using Halt = Session::Halt;

constexpr int64_t most_remarks = 1000;
constexpr int ends_of_file = 10, most_ends_of_file = 1000;
constexpr Duration unfinished_line_period = milliseconds(500), until_reason = seconds(1),
                   until_slow_answer = seconds(6), after_interrupt = seconds(2);

// In microseconds.
constexpr int64_t yielding_time = 150, flush_delay = 500, longest_pause = 100'000, await_look_delay = 20'000;

}  // namespace

JobSession::JobSession(Supervisor& supervisor, Terminal& terminal, Transcript& log)
    : supervisor_(supervisor),
      terminal_(terminal),
      log_(log),
      shell_(supervisor, terminal),
      keyboard_(terminal, log),
      watch_(terminal, log) {}

void JobSession::drain() {
  // More than the terminal can hold, so that all that came before the call is taken, and a flood ends.
  constexpr size_t enough = 256 << 10;
  size_t total = 0;
  for (std::string_view bytes; total < enough && !(bytes = terminal_.read()).empty(); total += bytes.size())
    log_.output(bytes);
  for (const std::string& text : log_.take_remarks()) remark(text);
  if (total > 0) watch_.note_activity();
}

void JobSession::remark(const std::string& text) {
  if (++remarks_ == most_remarks) log_.message("THE OPERATOR IS SENT NO MORE OF THIS JOB'S MESSAGES");
  if (remarks_ < most_remarks)
    supervisor_.record({EventKind::message, std::string(utf8_prefix(text, longest_operator_message))});
}

void JobSession::log_messages() {
  while (const auto order = supervisor_.take_order(OrderKind::send))
    log_.entry("BAOPR", "TELL " + order->text);
}

void JobSession::type_sent_lines() {
  while (const auto order = supervisor_.take_order(OrderKind::type)) {
    const bool enter = has_word(order->option, TypeLine::enter_word);
    const bool secret = has_word(order->option, TypeLine::secret_word);
    if (secret) log_.secrets().add(order->text);
    sent_by_hand_ = true;
    type({(enter ? "*" : "=") + order->text, order->text, enter, secret});
    log_.entry("BAUSR", "That line came from galaxy send");
  }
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
  keyboard_.give_up();
  terminal_.restore_modes();
  log_.pause();
  log_.take_dialogue();
  if (halt.kind == Halt::Kind::aborted) log_.entry("BAOPR", "KILL " + halt.message);
  return halt;
}

std::optional<Halt> JobSession::ask(const std::string& question, std::string& answer) {
  const std::string text(utf8_prefix(trim(question), longest_operator_message));
  if (!supervisor_.request().batch().options.assistance) {
    const char* cause = supervisor_.brief().has_instance() ? "it was submitted without operator assistance"
                                                           : "it has no operator outside the queue";
    throw JobEnd{{Ending::failed, format("{}, but asked: {}", cause, text), 1}};
  }
  supervisor_.record({EventKind::question, text});
  for (const int output[] = {terminal_.master()};; supervisor_.wait(output)) {
    drain();
    if (auto halt = interruption()) return halt;
    log_.show_unfinished();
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
  const std::string shown = log_.secrets().masked(text);
  if (!wait) remark(shown);
  return wait ? ask(shown, answer) : std::nullopt;
}

Halt JobSession::complete(const Shell::Completion& completion) {
  drain();
  keyboard_.give_up();
  log_.pause();
  if (std::exchange(sent_by_hand_, false) && !terminal_.probe().is_drained())
    log_.entry("BAUSR", "%The command has ended without reading all that galaxy send typed");
  // The operator is not asked for a system command: that would run it with the user's rights.
  if (const auto dialogue = log_.take_dialogue()) remark(std::string(trim(*dialogue)));
  supervisor_.wait({}, 0);
  if (auto halt = interruption()) return *halt;
  return {Halt::Kind::system_level, completion.status, completion.shell_ended && may_exit_};
}

// The request's reason says what a long wait is for. Where a line could end it, so does the log, once.
void JobSession::explain(Purpose& purpose) {
  const Explanation explanation = explain_wait(watch_.evidence(), purpose.statement, command_line_,
                                               supervisor_.elapsed() - purpose.began);
  std::string reason = explanation.reason;
  if (explanation.may_want_input && supervisor_.brief().has_instance())
    reason += format("; galaxy send {} TEXT types a line", number_of(supervisor_.request().id));
  // While a program runs in bursts, the reason stays as it was.
  if (explanation.has_sign || (purpose.statement != nullptr && !supervisor_.has_activity()))
    supervisor_.set_activity(log_.secrets().masked(reason));
  if (explanation.advice.empty() || purpose.explained) return;
  if (!explanation.has_sign && std::exchange(explained_work_, true)) return;
  purpose.explained = true;
  log_.pause();
  log_.entry("BATCH", format("%Still waiting: {}. {}", reason, explanation.advice));
}

void JobSession::doze(const Purpose& purpose) {
  const int64_t quiet = watch_.quiet_microseconds();
  const Duration elapsed = supervisor_.elapsed();
  if (elapsed - std::max(unfinished_shown_, purpose.began) >= unfinished_line_period) {
    unfinished_shown_ = elapsed;
    log_.show_unfinished();
    log_.flush();
  }
  if (quiet > flush_delay) log_.flush();
  // An answer often comes within microseconds, sooner than a timer could.
  const bool spins = quiet < yielding_time && !purpose.is_await();
  if (spins) sched_yield();
  const int descriptors[] = {terminal_.master(), shell_.descriptor()};
  const int64_t shortest_pause = purpose.is_await() && !keyboard_.is_behind() ? await_look_delay / 4 : 0;
  supervisor_.wait(descriptors, spins ? 0 : std::clamp(quiet / 2, shortest_pause, longest_pause));
}

// Ends the wait, or answers for the operator, if the program wants input.
std::optional<Halt> JobSession::take_turn(const Purpose& purpose) {
  if (supervisor_.is_paused() || keyboard_.is_behind()) return std::nullopt;
  if (purpose.is_await() && watch_.quiet_microseconds() < await_look_delay) return std::nullopt;
  readiness_ = watch_.look(log_.has_dialogue() ? Need::data : purpose.need);
  if (readiness_ == Readiness::none) return std::nullopt;
  // What it printed just before it blocked may be a query, or show that it is not yet at its prompt.
  const int64_t quiet = watch_.quiet_microseconds();
  drain();
  if (keyboard_.catch_up()) {
    watch_.note_activity();
    return std::nullopt;
  }
  if ((readiness_ != Readiness::proven && watch_.quiet_microseconds() < quiet) ||
      !terminal_.probe().is_drained())
    return std::nullopt;
  log_.terminal().take_replies();
  log_.pause();
  if (const auto dialogue = log_.take_dialogue()) {
    std::string answer;
    if (auto halt = ask(*dialogue, answer)) return halt;
    type({.keys = answer});
    log_.take_dialogue();
    return std::nullopt;
  }
  if (purpose.is_await() && !log_.has_error()) return std::nullopt;
  return Halt{Halt::Kind::wants_input};
}

Halt JobSession::attend(Purpose purpose) {
  purpose.began = supervisor_.elapsed();
  const auto end_wait = [&](Halt halt) {
    supervisor_.set_activity("");
    return halt;
  };
  for (;; doze(purpose)) {
    if (const auto completion = shell_.completion()) return end_wait(complete(*completion));
    drain();
    if (auto halt = interruption()) return end_wait(*halt);
    type_sent_lines();
    if (keyboard_.catch_up()) watch_.note_activity();
    const Duration elapsed = supervisor_.elapsed();
    if ((purpose.is_await() && log_.recent().holds(*purpose.statement)) ||
        (purpose.span && elapsed - purpose.began >= *purpose.span))
      return end_wait({Halt::Kind::running});
    if (auto halt = take_turn(purpose)) return end_wait(*halt);
    if (elapsed - purpose.began >= until_reason && !supervisor_.is_paused()) explain(purpose);
  }
}

void JobSession::start(const Statement& command) {
  while (supervisor_.is_paused()) supervisor_.wait();
  supervisor_.set_line(command_line_ = command.line);
  may_exit_ = has_word(command.text, "exit") && !has_word(command.text, "exec");
  explained_work_ = false;
  watch_.begin_command(supervisor_.main_process());
  shell_.run(command.text, command.line);
}

void JobSession::type(const Input& input) {
  drain();
  watch_.note_answer();
  keyboard_.type(input);
}

Halt JobSession::wait_for_program(const Statement& next) {
  return attend({next.pattern ? Need::question : Need::data, &next});
}

Halt JobSession::wait_for_text(const Statement& await) {
  return attend({Need::question, &await, await.span});
}

Halt JobSession::give_ends_of_file() {
  Halt halt = attend({});
  std::vector<pid_t> readers;
  for (int left = 0, total = 0; halt.kind == Halt::Kind::wants_input; ++total) {
    // Each new program of a command line gets its own.
    std::vector<pid_t> present = descendants();
    const bool is_new = present != readers;
    if (is_new) std::tie(readers, left) = std::pair(std::move(present), ends_of_file);
    if (left-- > 0 && total < most_ends_of_file) {
      if (is_new || !log_.recent().end().ends_with(noted_output_)) {
        log_.comment(format("[^D: no data is left for line {}, so it gets end-of-file]", command_line_));
      }
      noted_output_ = log_.recent().end();
      terminal_.write("\4");
    } else if (readiness_ == Readiness::proven) {
      break;
    }
    watch_.note_end_of_file();
    halt = attend({});
  }
  return halt;
}

Halt JobSession::leave_program(Leaving leaving) {
  Halt halt = leaving == Leaving::out_of_data ? give_ends_of_file() : Halt{Halt::Kind::wants_input};
  const bool forced = leaving == Leaving::out_of_data && halt.kind == Halt::Kind::wants_input;
  const auto goes_on = [&] {
    return halt.kind == Halt::Kind::wants_input || halt.kind == Halt::Kind::running;
  };
  for (int tries = 0; goes_on(); ++tries) {
    if (tries < (leaving == Leaving::overdue ? 1 : 2)) {
      drain();
      log_.input(tries == 0 && leaving == Leaving::interrupt ? "" : "^C", "^C");
      keyboard_.give_up();
      terminal_.write("\3");
      watch_.note_activity();
      supervisor_.wait({}, 50'000);
    } else {
      supervisor_.end_processes({});
    }
    halt = attend({.span = leaving == Leaving::overdue ? std::optional(after_interrupt) : std::nullopt});
  }
  halt.forced = forced;
  if (leaving != Leaving::out_of_data && halt.status == 128 + SIGKILL) halt.status = 128 + SIGINT;
  return halt;
}

Session::Expansion JobSession::expand(const Statement& answer) {
  Expander expander = shell_.expand(answer.text, answer.line);
  supervisor_.set_activity(format("line {} is computing its answer", answer.line));
  Expansion expansion;
  std::optional<Duration> note_due = supervisor_.elapsed() + until_slow_answer;
  for (const int descriptors[] = {terminal_.master(), expander.descriptor()}; !expander.read();
       supervisor_.wait(descriptors, note_due ? longest_pause : -1)) {
    drain();
    if (note_due && supervisor_.elapsed() >= *note_due) {
      note_due.reset();
      log_.entry("BATCH", format("%Still waiting: line {} is computing its answer", answer.line));
      log_.flush();
    }
    if ((expansion.halt = interruption())) break;
  }
  supervisor_.set_activity("");
  std::tie(expansion.status, expansion.value) = expander.result();
  const bool secret = answer.is(BatchCommand::secret);
  if (secret) log_.secrets().add_expansion(expansion.value, answer.text);
  // Bash's complaints may quote the line, which may be the secret itself.
  const std::string errors(trim(expander.errors()));
  if (!errors.empty() && (!secret || answer.text.find('$') <= 1)) log_.entry("MONTR", errors);
  return expansion;
}

void JobSession::checkpoint(const std::string& label) {
  log_.flush();
  supervisor_.record({EventKind::checkpoint, std::string(utf8_prefix(label, longest_name))}, true);
}

void JobSession::log_out() {
  if (shell_.log_out()) leave_program(Leaving::out_of_data);
}

}  // namespace galaxy
